using MathNet.Numerics;
using Rig.Models.Cells;
using Rig.Models.Searches;

namespace Rig.Experiments.Searches;

/// <summary>Chooses the diameter of each spot of <see cref="FindSize"/>, and stores the reason for it.</summary>
/// <remarks>
/// While there is no good fit, it goes round a few opening diameters. With a fit, it takes the one of a finer list of
/// candidates that would most reduce the uncertainty of the fitted sizes. Both lists start with 0, a blank trial that
/// measures the baseline, and go on in equal ratios from the smallest diameter to the largest.
/// </remarks>
internal sealed class DiameterChooser(Experiment rig, double smallestUm, double largestUm)
{
    /// <summary>The number of opening diameters, the blank included. It must be even.</summary>
    public const int OpeningCount = 6;

    private const int CandidateCount = 17;

    /// <summary>The diameter of the next spot, in whole µm.</summary>
    /// <param name="fit">The latest fit, or null if it failed or none has been made.</param>
    /// <param name="spotsShown">The number of spots of the preferred polarity so far.</param>
    public double Next(AreaSummation? fit, int spotsShown) =>
        fit is null ? NextOpening(spotsShown) : MostInformative(fit);

    private double NextOpening(int spotsShown)
    {
        // The small and the large half of the list take turns, so that adaptation does not follow size.
        const int HalfCount = OpeningCount / 2;
        var startOfHalf = spotsShown % 2 == 0 ? 0 : HalfCount;
        var placeInHalf = spotsShown / 2 % HalfCount;
        var diameterUm = DiametersUm(OpeningCount)[startOfHalf + placeInHalf];

        rig.Choose(
            $"Flash a spot of {diameterUm} µm",
            "There is no fit yet, so sizes are spread evenly.",
            unit: rig.Target
        );
        return diameterUm;
    }

    private double MostInformative(AreaSummation fit)
    {
        var diameterUm = DiametersUm(CandidateCount).MaxBy(candidateUm => SpotDesign.Gain(fit, candidateUm));
        var numbers = new
        {
            fit.CentreSigmaUm,
            fit.SurroundSigmaUm,
            fit.SurroundWeight,
            Gain = SpotDesign.Gain(fit, diameterUm),
        };

        rig.Choose(
            $"Flash a spot of {diameterUm} µm",
            "It lowers the variance of the fitted sizes most.",
            numbers,
            rig.Target
        );
        return diameterUm;
    }

    private double[] DiametersUm(int count)
    {
        const double BlankUm = 0;
        var spotsUm = Generate.LogSpaced(count - 1, Math.Log10(smallestUm), Math.Log10(largestUm));
        return [BlankUm, .. spotsUm.Select(diameterUm => Math.Round(diameterUm))];
    }
}
