using Rig.Core;
using Rig.Experiments.Protocols;
using Rig.Models;
using Rig.Models.Fields;
using Rig.Models.Pairs;

namespace Rig.Experiments.Analyses;

/// <summary>Finds iso-response contours, and the indices of their shape, from flashes of two contrasts.</summary>
/// <remarks>
/// Both protocols come down to a list of contrast pairs with a unit's response to each, which
/// <see cref="ContrastIntegration"/> fits. A full-field flash counts for every unit. Of the local flashes, a unit gets
/// those at the place nearest to its receptive field.
/// </remarks>
internal static class ContrastPairAnalysis
{
    // The response is counted for this long from a flash's onset.
    private const double WindowSeconds = 0.25;

    // The population figure keeps a unit only if its odd and even trials agree, and it sees both sets of tiles.
    private const double LeastReliabilityR2 = 0.1;
    private const double MostRelativeSensitivity = 0.5;

    /// <summary>Analyses the trials of <see cref="ContrastPairs"/>.</summary>
    public static Findings FullField(TrialSet set) => Analyse(set, unit => FitFullField(set.Trials, unit));

    /// <summary>Analyses the trials of <see cref="LocalContrastPairs"/>.</summary>
    public static Findings Local(TrialSet set)
    {
        var flashes = new TilePatchFlashes(set.Trials);
        return Analyse(set, unit => FitLocal(flashes, set.Known.Of<ReceptiveField>(unit), unit));
    }

    private static Fit<ContrastIntegration> FitFullField(IReadOnlyList<Trial> trials, int unit)
    {
        var responses = new List<(double A, double B, double Response)>();
        foreach (var trial in trials)
        {
            var pair = ContrastPair.Of(trial);
            var window = Math.Clamp(trial.EndSeconds, 0, WindowSeconds).Seconds();
            responses.Add((pair.A, pair.B, trial.Response(0.Ms(), window, unit)));
        }
        return ContrastIntegration.Of(responses);
    }

    private static Fit<ContrastIntegration> FitLocal(TilePatchFlashes flashes, ReceptiveField? field, int unit)
    {
        if (field is null)
            return Fit.TooLittleData<ContrastIntegration>("the unit has no receptive field; map it with noise first");
        if (flashes.NearestPlace(field.Centre) is not { } place)
            return Fit.TooLittleData<ContrastIntegration>("no patch has covered the field's centre");
        return ContrastIntegration.Of(flashes.Responses(place, unit, WindowSeconds));
    }

    private static Findings Analyse(TrialSet set, Func<int, Fit<ContrastIntegration>> fitUnit)
    {
        var findings = new Findings();
        var population = new List<ContrastIntegration>();
        foreach (var unit in set.Units)
        {
            set.Cancel.ThrowIfCancellationRequested();
            var fit = fitUnit(unit);
            findings.Add("contrast-integration", unit, fit);
            if (!fit.IsGood)
                continue;

            var cell = fit.Value;
            var responseUnit = set.Trials[0].ResponseUnitOf(unit);
            if (cell.Plane.Peak > 0)
                findings.Show(unit, () => ContrastPairFigures.Contours(cell, responseUnit));
            findings.Show(unit, () => ContrastPairFigures.Sections(cell.Plane, responseUnit));

            var isReliable = cell.ReliabilityR2 > LeastReliabilityR2;
            var seesBothSets = Math.Abs(cell.RelativeSensitivity.Value) < MostRelativeSensitivity;
            if (isReliable && seesBothSets)
                population.Add(cell);
        }

        if (population.Count > 1)
            findings.Show(ContrastPairFigures.Population(population));
        return findings;
    }
}
