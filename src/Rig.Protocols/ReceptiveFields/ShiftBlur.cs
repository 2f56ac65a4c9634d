using Rig.Models;
using Rig.Models.Fields;

namespace Rig.Experiments.Analyses;

/// <summary>Allows for the checks of shifted noise being larger than the cells of the grid that is averaged.</summary>
/// <remarks>
/// With n shifts, two cells that lie d apart along an axis show the same check in a share 1 − d/n of the updates. The
/// average is therefore the field blurred by that triangle, whose variance is (n² − 1)/6 cells². Its noise is shared
/// between neighbours in the same way, so a sum over a field has up to n times the noise that independent cells would
/// give. The fits assume independent cells. So they are given that larger noise, and the blur is taken out afterwards.
/// </remarks>
/// <param name="shifts">The number of cells along a side of a check. With 1, nothing is changed.</param>
/// <param name="cellUm">The side of a cell.</param>
internal sealed class ShiftBlur(int shifts, double cellUm)
{
    // Noise may leave an axis narrower than the blur itself. It then keeps this share of its blurred σ.
    private const double LeastShareOfSigma = 0.3;

    // As for a field from plain noise, a larger error of the diameter or the centre leaves the shape open.
    private const double MostErrorDiameters = 0.5;

    private readonly double varianceUm2 = ((shifts * shifts) - 1) * cellUm * cellUm / 6;

    /// <summary>The average with the noise that a fit should assume.</summary>
    public Sta WithSharedNoise(Sta sta) => sta with { NoiseSd = shifts * sta.NoiseSd };

    /// <summary>The field that gives a blurred one. Its map stays as it was measured.</summary>
    public Fit<ReceptiveField> Sharpen(Fit<ReceptiveField> blurred)
    {
        if (shifts == 1 || blurred.Value is not { } field)
            return blurred;

        var diameterUm = Sharpen(field.DiameterUm, field.Shape);
        var errorUm = Math.Max(diameterUm.StandardError, field.CentreErrorUm);
        if (errorUm > MostErrorDiameters * diameterUm.Value)
        {
            return Fit.TooLittleData<ReceptiveField>(
                $"a peak (z = {field.PeakZ:0.0}) hardly wider than a check; it needs more spikes or smaller checks"
            );
        }
        return Fit.Good(field with { Shape = Sharpen(field.Shape), DiameterUm = diameterUm }, blurred.Reason);
    }

    /// <summary>The same for a difference of Gaussians, each of which keeps its volume.</summary>
    public Fit<ParametricField> Sharpen(Fit<ParametricField> blurred)
    {
        if (shifts == 1 || blurred.Value is not { } field)
            return blurred;

        var sharp = field with { Shape = Sharpen(field.Shape), DiameterUm = Sharpen(field.DiameterUm, field.Shape) };
        if (field is { SurroundScale: { } scale, SurroundStrength: { } strength })
        {
            var surroundSigmaUm = scale.Value * field.Shape.SigmaUm;
            var widening = SharpSigmaUm(surroundSigmaUm) / sharp.Shape.SigmaUm / scale.Value;
            sharp = sharp with
            {
                SurroundScale = Scaled(scale, widening),
                SurroundStrength = Scaled(strength, 1 / (widening * widening)),
            };
        }
        return Fit.Good(sharp, blurred.Reason);
    }

    private static Estimate Scaled(Estimate estimate, double factor) =>
        estimate with
        {
            Value = factor * estimate.Value,
            StandardError = factor * estimate.StandardError,
        };

    private Gaussian2D Sharpen(Gaussian2D shape) =>
        shape with
        {
            SigmaMajorUm = SharpSigmaUm(shape.SigmaMajorUm),
            SigmaMinorUm = SharpSigmaUm(shape.SigmaMinorUm),
        };

    /// <summary>The variance has the same error after the blur is taken off, so that of the diameter grows.</summary>
    private Estimate Sharpen(Estimate diameterUm, Gaussian2D shape)
    {
        var share = Sharpen(shape).SigmaUm / shape.SigmaUm;
        return diameterUm with { Value = share * diameterUm.Value, StandardError = diameterUm.StandardError / share };
    }

    private double SharpSigmaUm(double blurredUm) =>
        Math.Sqrt(Math.Max((blurredUm * blurredUm) - varianceUm2, Math.Pow(LeastShareOfSigma * blurredUm, 2)));
}
