using System.Runtime.CompilerServices;
using Rig.Core;
using Rig.Signals.Detection;

namespace Rig.Signals.Sorting;

/// <summary>Cuts the <see cref="Snippet"/> of a spike from the detector's filtered voltage.</summary>
/// <remarks>
/// The samples around the spike are first copied into a window, one electrode after another. The time of the trough is
/// then found to a fraction of a sample, and the snippet's points are interpolated around that time. Spikes of one
/// cell thus line up, wherever they fell between samples.
/// </remarks>
internal sealed class SnippetCutter
{
    /// <summary>The true trough is looked for this far on either side of the detected one.</summary>
    private const double TroughSearchMs = 0.15;

    // Cubic interpolation reads this many samples on each side of the one at or before its place.
    private const int InterpolationSamplesBefore = 1;
    private const int InterpolationSamplesAfter = 2;

    private const double MsPerSecond = 1000;

    private readonly SnippetLayout layout;
    private readonly int searchSamples;
    private readonly int samplesBefore;
    private readonly int windowSamples;
    private readonly float[] windowUv;

    /// <summary>Makes a cutter for one array and sample rate.</summary>
    public SnippetCutter(SnippetLayout layout, double sampleRateHz)
    {
        this.layout = layout;
        SamplesPerPoint = Snippet.PointMs * sampleRateHz / MsPerSecond;
        searchSamples = Math.Max(1, (int)Math.Round(TroughSearchMs * sampleRateHz / MsPerSecond));

        const int PointsAfterTrough = Snippet.Points - 1 - Snippet.TroughPoint;
        var snippetSamplesBefore = (int)Math.Ceiling(Snippet.TroughPoint * SamplesPerPoint);
        var snippetSamplesAfter = (int)Math.Floor(PointsAfterTrough * SamplesPerPoint);
        samplesBefore = snippetSamplesBefore + searchSamples + InterpolationSamplesBefore;
        SamplesAfter = snippetSamplesAfter + searchSamples + InterpolationSamplesAfter;

        windowSamples = samplesBefore + 1 + SamplesAfter;
        windowUv = new float[windowSamples * Snippet.MaxChannels];
    }

    /// <summary>How many samples after a spike must have been filtered before its snippet can be cut.</summary>
    public int SamplesAfter { get; }

    /// <summary>The time from one point of a snippet to the next, in samples.</summary>
    public double SamplesPerPoint { get; }

    /// <summary>Writes the snippet of a detected spike.</summary>
    /// <returns>The time of its trough, to a fraction of a sample.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Cut(SpikeDetector detector, in Spike spike, Span<float> snippet)
    {
        var channels = layout.Channels(spike.Channel);
        for (var row = 0; row < windowSamples; row++)
        {
            var filteredUv = detector.FilteredUv(spike.Sample - samplesBefore + row);
            for (var slot = 0; slot < channels.Length; slot++)
                windowUv[(slot * windowSamples) + row] = filteredUv[channels[slot]];
        }

        var troughOffset = FindTroughOffset();
        for (var point = 0; point < Snippet.Points; point++)
        {
            var place = samplesBefore + troughOffset + ((point - Snippet.TroughPoint) * SamplesPerPoint);
            var wholePlace = (int)place;
            var weights = Interpolation.Cubic((float)(place - wholePlace));

            var index = wholePlace - InterpolationSamplesBefore;
            for (var slot = 0; slot < channels.Length; slot++)
            {
                snippet[(slot * Snippet.Points) + point] =
                    (weights.First * windowUv[index])
                    + (weights.Second * windowUv[index + 1])
                    + (weights.Third * windowUv[index + 2])
                    + (weights.Fourth * windowUv[index + 3]);
                index += windowSamples;
            }
        }

        return spike.Sample + troughOffset;
    }

    /// <summary>
    /// How many samples after the detected trough the true one lies. Noise moves a broad spike's lowest sample a long
    /// way, so this walks downhill on a smoothed copy of the spike's own electrode.
    /// </summary>
    private double FindTroughOffset()
    {
        var offset = 0;
        var earlier = Smoothed(offset - 1);
        var here = Smoothed(offset);
        var later = Smoothed(offset + 1);
        while (Math.Min(earlier, later) < here && Math.Abs(offset) < searchSamples - 1)
        {
            if (earlier < later)
            {
                offset--;
                later = here;
                here = earlier;
                earlier = Smoothed(offset - 1);
            }
            else
            {
                offset++;
                earlier = here;
                here = later;
                later = Smoothed(offset + 1);
            }
        }

        return offset + Interpolation.MinimumOffset(earlier, here, later);
    }

    /// <summary>A sum with triangular weights, centred this many samples after the detected trough.</summary>
    private float Smoothed(int offset)
    {
        var sum = 0f;
        for (var i = 1 - searchSamples; i < searchSamples; i++)
        {
            var weight = searchSamples - Math.Abs(i);
            sum += weight * windowUv[samplesBefore + offset + i];
        }

        return sum;
    }
}
