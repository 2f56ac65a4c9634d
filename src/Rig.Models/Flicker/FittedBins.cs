namespace Rig.Models.Flicker;

/// <summary>The bins that a flicker model is fitted to, and the filtering of signals at just those bins.</summary>
/// <remarks>
/// The fitted bins have gaps where others are held out. They are therefore cut into stretches of consecutive bins,
/// and the vector loops of <see cref="FlickerKernels"/> work on one stretch at a time. A filter's input has a value
/// for every bin of the recording, and its output has one for each fitted bin.
/// </remarks>
internal sealed class FittedBins
{
    // A stretch this long stays in the processor's nearest cache while every lag passes over it.
    private const int LongestStretchBins = 2048;

    /// <summary>Cuts bins into stretches.</summary>
    /// <param name="indices">The bins' places in the recording, in rising order.</param>
    public FittedBins(int[] indices)
    {
        Indices = indices;

        var start = 0;
        for (var end = 1; end <= indices.Length; end++)
        {
            var nextIsConsecutive = end < indices.Length && indices[end] == indices[end - 1] + 1;
            if (nextIsConsecutive && end - start < LongestStretchBins)
                continue;

            Stretches.Add((start, end - start));
            start = end;
        }
    }

    /// <summary>The place of each fitted bin in the recording.</summary>
    public int[] Indices { get; }

    /// <summary>The runs of consecutive bins, as ranges of <see cref="Indices"/>.</summary>
    public List<(int Start, int Length)> Stretches { get; } = [];

    /// <summary>Writes output[i] = Σ filter[lag] · input[Indices[i] − delayBins − lag].</summary>
    public void Filter(double[] filter, float[] input, int delayBins, float[] output)
    {
        var weights = Array.ConvertAll(filter, weight => (float)weight);
        foreach (var (start, length) in Stretches)
            FlickerKernels.Convolve(weights, input, Indices[start] - delayBins, output.AsSpan(start, length));
    }

    /// <summary>
    /// Turns a gradient with respect to the output of <see cref="Filter"/> into one with respect to the filter:
    /// filterGradient[lag] += Σ outputGradient[i] · input[Indices[i] − delayBins − lag].
    /// </summary>
    public void AddFilterGradient(float[] outputGradient, float[] input, int delayBins, Span<double> filterGradient)
    {
        foreach (var (start, length) in Stretches)
        {
            var stretch = outputGradient.AsSpan(start, length);
            FlickerKernels.AddDotProducts(stretch, input, Indices[start] - delayBins, stride: -1, filterGradient);
        }
    }
}
