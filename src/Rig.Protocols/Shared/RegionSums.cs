using Rig.Models.Cells;
using Rig.Recordings.Figures;

namespace Rig.Experiments.Analyses;

/// <summary>Compares the response to centre and surround together with the sum of the responses to each alone.</summary>
internal static class RegionSums
{
    /// <summary>For steps of intensity, with the surround intact and shuffled.</summary>
    public static Findings ByPairing(TrialSet set)
    {
        var (findings, trials) = (new Findings(), set.Whole());
        if (trials is not [{ Epoch: var epoch }, ..])
            return findings;
        var hold = epoch.Scene.Layers[0].Contrast.Hold;
        (string, List<Trial>) Group(string pairing) =>
            (pairing, trials.FindAll(trial => trial.Word("surround") == pairing));
        Add(
            findings,
            set,
            [
                .. Enumerable.Range(0, Math.Max(1, epoch.StimulusFrames / hold)).Select(step => step * hold),
                epoch.StimulusFrames,
            ],
            "step",
            [Group("intact"), Group("shuffled")]
        );
        return findings;
    }

    /// <param name="edges">The frames between which responses are measured.</param>
    /// <param name="part">What lies between two edges.</param>
    public static void Add(
        Findings findings,
        TrialSet set,
        List<int> edges,
        string part,
        (string Name, List<Trial> Trials)[] groups
    )
    {
        var population = groups.Select(_ => new List<(double, double)>()).ToList();
        foreach (var unit in set.Units)
        {
            set.Cancel.ThrowIfCancellationRequested();
            var (series, notes) = (new List<Series>(), "");
            foreach (var (index, (name, trials)) in groups.Index())
            {
                var responses = trials.ToLookup(trial => trial.Word("region"), trial => trial.ByFrames(edges, unit));
                double[] Means(string region) => [.. responses[region].Select(windows => windows.Average())];
                double[] resting =
                [
                    .. trials.Select(trial => trial.RestingRate(unit) / set.Screen.FrameHz).OfType<double>(),
                ];
                var fit = Additivity.Of(
                    Means("centre"),
                    Means("surround"),
                    Means("both"),
                    [.. resting.Select(perFrame => perFrame * edges[^1] / (edges.Count - 1))]
                );
                findings.Add($"additivity-{name}".TrimEnd('-'), unit, fit);
                if (fit.IsGood)
                {
                    population[index].Add((fit.Value.Measured.Value, fit.Value.LinearSum.Value));
                    notes += $" Sublinearity {$"{name} {fit.Value.Sublinearity}".Trim()}.";
                }
                if (responses.Count < 3)
                    continue;
                double Evoked(string region, int i) =>
                    responses[region].Average(windows => windows[i])
                    - (resting.DefaultIfEmpty().Average() * (edges[i + 1] - edges[i]));
                series.Add(
                    Series.Points(
                        Enumerable
                            .Range(0, edges.Count - 1)
                            .Select(i => (Evoked("both", i), Evoked("centre", i) + Evoked("surround", i))),
                        name,
                        index
                    )
                );
            }
            if (series.Count > 0)
                findings.Show(unit, () =>
                    Scatter(
                        "Linear sum against measured",
                        set.Trials[0].ResponseUnitOf(unit),
                        series,
                        $"One point a {part}.{notes}"
                    )
                );
        }
        if (population.Exists(points => points.Count > 1))
        {
            findings.Show(
                Scatter(
                    "Linear sum against measured, all units",
                    set.Trials[0].ResponseUnitOf(set.Units[0]),
                    [.. population.Select((points, index) => Series.Points(points, groups[index].Name, index))],
                    "One point a unit. Above the diagonal is sublinear."
                )
            );
        }
    }

    private static Figure Scatter(string title, string units, List<Series> series, string caption) =>
        new(title, $"Centre and surround together ({units})", $"Centre + surround ({units})", series)
        {
            Diagonal = true,
            Caption = caption,
        };
}
