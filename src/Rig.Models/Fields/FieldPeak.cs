using MathNet.Numerics;
using Rig.Core;

namespace Rig.Models.Fields;

/// <summary>The place, lag and rough size at which a spike-triggered average stands furthest above its noise.</summary>
/// <remarks>
/// The search tries single checks first. It then smooths each lag's frame at four scales, with the checks summed in
/// square bins of side 1, 2, 4 and 8, so that a wide, faint field is found as readily as a small one. The checks of the
/// stimulus are independent, so the noise of each smoothed value is known.
/// </remarks>
/// <param name="Position">Where the peak lies on the retina.</param>
/// <param name="Lag">The number of frames from the peak to the spike.</param>
/// <param name="SigmaUm">A first guess at the field's σ in µm, from the scale at which the peak was found.</param>
/// <param name="Z">
/// The size of the peak in standard deviations of the noise at that scale. It is never negative.
/// </param>
/// <param name="Tests">How many combinations of place, lag and scale were tried.</param>
internal readonly record struct FieldPeak(PointUm Position, int Lag, double SigmaUm, double Z, long Tests)
{
    private const double FalsePositiveRate = 1e-3;
    private const int LargestBinSide = 8;

    // Roughly the σ of the Gaussian that best matches one check, and the smoothing kernel.
    private const double SingleCheckSigmaChecks = 0.5;
    private const double KernelSigmaBins = 0.8;

    /// <summary>
    /// True if noise alone would give such a peak, anywhere, in fewer than 1 in 1,000 averages. This is a two-sided
    /// test with the Bonferroni correction.
    /// </summary>
    public bool IsSignificant => Z > 0 && Tests * SpecialFunctions.Erfc(Z / Math.Sqrt(2)) < FalsePositiveRate;

    /// <summary>Finds the strongest peak of either sign, whether or not it is significant.</summary>
    public static FieldPeak Find(Sta sta)
    {
        var best = StrongestCheck(sta);
        var hasNoise = sta.NoiseSd > 0;
        if (!hasNoise)
            return best;

        var grid = sta.Grid;
        var tests = best.Tests;
        var frame = new BinnedFrame(grid);
        for (var lag = 0; lag < sta.Lags; lag++)
        {
            frame.Load(sta.Frame(lag));
            while (frame.BinSide <= LargestBinSide && frame.CanSmooth)
            {
                tests += frame.BinCount;
                frame.Smooth();
                var z = frame.LargestSmoothedMagnitude() / (frame.NoiseGain * sta.NoiseSd);
                if (z > best.Z)
                {
                    var sigmaUm = KernelSigmaBins * frame.BinSide * grid.CheckUm;
                    best = new FieldPeak(frame.PositionOfLargestSmoothed(), lag, sigmaUm, z, tests);
                }
                frame.DoubleBinSide();
            }
        }
        return best with { Tests = tests };
    }

    private static FieldPeak StrongestCheck(Sta sta)
    {
        var peak = sta.Peak();
        var position = sta.Grid.PositionOf(peak.Column, peak.Row);
        var sigmaUm = SingleCheckSigmaChecks * sta.Grid.CheckUm;
        return new FieldPeak(position, peak.Lag, sigmaUm, Math.Abs(peak.Z), Tests: sta.Values.Length);
    }
}
