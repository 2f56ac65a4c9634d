using Rig.Core;

namespace Rig.Signals.Photodiode;

/// <summary>
/// Turns a photodiode's samples into the number and onset of each frame that carried a <see cref="FrameMarker"/>.
/// </summary>
/// <remarks>
/// <para>
/// The <see cref="FrameClock"/> finds the display's refreshes, and the step in the signal at each. The
/// <see cref="CodeSearch"/> locks on to the marker's code in those steps. This takes about 1.2 s at 60 Hz, and the
/// frames shown meanwhile are then reported too. From there the <see cref="CodeTrellis"/> finds the frames, holds and
/// skips that best explain each new step, and the <see cref="StepModel"/> keeps learning the sensor from them. A
/// refresh stays undecided until enough later frames confirm it, so a frame is reported about 8 frames after its onset
/// (22 in the binary code).
/// </para>
/// <para>
/// If the <see cref="PathChecks"/> suspect a dropout of the light, or a frame is held for over 0.4 s, the lock is given
/// up and the search starts again. Up to a second of lost samples does not cost the lock: the frames before the gap are
/// reported, and the <see cref="GapBridge"/> finds the place in the code after it.
/// </para>
/// </remarks>
public sealed class PhotodiodeDecoder
{
    /// <summary>What the clock is given in place of lost samples.</summary>
    private static readonly float[] LostSamples = [.. Enumerable.Repeat(float.NaN, count: 1024)];

    private readonly FrameClock clock;
    private readonly FrameIdentifier identifier;
    private readonly List<Refresh> newRefreshes = new(CodeTrellis.Depth);

    /// <summary>Makes a decoder that has yet to find the marker.</summary>
    /// <param name="sampleRateHz">Samples a second of the photodiode's signal.</param>
    /// <param name="nominalRefreshHz">The display's refresh rate, which must be right to within 2%.</param>
    /// <param name="code">The code in which the marker numbers the frames.</param>
    /// <exception cref="ArgumentOutOfRangeException">A refresh would not last from 8 to 50,000 samples.</exception>
    public PhotodiodeDecoder(double sampleRateHz, double nominalRefreshHz, MarkerCode code = MarkerCode.Levels)
    {
        clock = new FrameClock(sampleRateHz, nominalRefreshHz);
        identifier = new FrameIdentifier(code, clock, nominalRefreshHz);
    }

    /// <summary>Whether frames are being identified, as of the last sample given.</summary>
    public PhotodiodeState State => identifier.State;

    /// <summary>The measured refresh rate, or the nominal one until the refreshes are found.</summary>
    public double RefreshHz => clock.RefreshHz;

    /// <summary>The SD of the times of single edges about the fitted clock, or 0 until that is found.</summary>
    public double JitterSamples => clock.JitterSamples;

    /// <summary>Takes the next samples, and reports the frames that they make certain.</summary>
    /// <param name="samples">Any number of samples, in any units.</param>
    /// <param name="firstSample">The index of the first, which jumps ahead where samples were lost.</param>
    /// <param name="newestSequence">
    /// The number of the latest frame submitted to the display, or −1 if there is none. The code repeats, and this
    /// tells its repeats apart, so it must be under 800 frames ahead of any of the samples.
    /// </param>
    /// <param name="seen">The frames are appended to this list, in order.</param>
    public void Process(ReadOnlySpan<float> samples, long firstSample, long newestSequence, List<SeenFrame> seen)
    {
        identifier.SetNewestSubmitted(newestSequence);
        if (firstSample != clock.NextSample && !clock.TryMarkGap(firstSample))
        {
            identifier.LoseLock(seen);
            clock.Restart(firstSample);
        }

        while (clock.NextSample < firstSample)
        {
            var count = (int)Math.Min(LostSamples.Length, firstSample - clock.NextSample);
            AddSamples(LostSamples.AsSpan(0, count), seen);
        }
        AddSamples(samples, seen);
    }

    /// <summary>Ends the signal, and reports the frames still awaiting confirmation, up to any misfit.</summary>
    internal void Flush(List<SeenFrame> seen) => identifier.Flush(seen);

    private void AddSamples(ReadOnlySpan<float> samples, List<SeenFrame> seen)
    {
        // The clock is stepped one event at a time, so that nothing depends on where the blocks end.
        while (!samples.IsEmpty)
        {
            var count = (int)Math.Min(samples.Length, clock.SamplesUntilDue);
            newRefreshes.Clear();
            clock.Process(samples[..count], clock.NextSample, newRefreshes);
            samples = samples[count..];

            foreach (var refresh in newRefreshes)
                identifier.AddRefresh(refresh, seen);
            if (!clock.IsLocked)
                identifier.LoseLock(seen);
        }
    }
}
