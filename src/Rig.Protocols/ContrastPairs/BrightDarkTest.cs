using MathNet.Numerics.Statistics;
using Rig.Models.Fields;

namespace Rig.Experiments.Searches;

/// <summary>Finds whether a cell prefers bright or dark flashes, for a search that has no mapped field.</summary>
/// <remarks>
/// Bright and dark flashes alternate, and each bright one is paired with the dark one after it. The test ends when the
/// mean difference within the pairs is clearly not 0. For a cell that responds to both that may never happen, so after
/// a set number of pairs the larger mean response decides.
/// </remarks>
internal sealed class BrightDarkTest
{
    private const double FlashContrast = 0.9;
    private const int FewestPairs = 4;
    private const int MostPairs = 12;

    // The limit is strict, since the test is made again after every pair and its error rests on few of them.
    private const double ClearStandardErrors = 4;

    private readonly List<double> brightLessDark = [];
    private double? unpairedBrightResponse;

    /// <summary>The Weber contrast of the flash to show next.</summary>
    public double NextContrast => unpairedBrightResponse is null ? FlashContrast : -FlashContrast;

    /// <summary>The cell's polarity, or null while it is unclear.</summary>
    public Polarity? Result { get; private set; }

    /// <summary>Takes the response to a flash of <see cref="NextContrast"/>, in spikes or pC.</summary>
    public void AddResponse(double response)
    {
        if (unpairedBrightResponse is not { } brightResponse)
        {
            unpairedBrightResponse = response;
            return;
        }

        brightLessDark.Add(brightResponse - response);
        unpairedBrightResponse = null;
        if (brightLessDark.Count < FewestPairs)
            return;

        var meanDifference = brightLessDark.Mean();
        var standardError = brightLessDark.StandardDeviation() / Math.Sqrt(brightLessDark.Count);
        var isClear = Math.Abs(meanDifference) > ClearStandardErrors * standardError;
        if (isClear || brightLessDark.Count >= MostPairs)
            Result = meanDifference >= 0 ? Polarity.On : Polarity.Off;
    }
}
