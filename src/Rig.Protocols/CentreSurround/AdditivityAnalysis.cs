using Rig.Models.Cells;
using Rig.Recordings.Figures;

namespace Rig.Experiments.Analyses;

/// <summary>
/// Compares the response to centre and surround together with the sum of the responses to each alone (Turner 2017,
/// 4.3.1–2).
/// </summary>
/// <remarks>
/// Each trial is cut into the same windows, which are steps of intensity or fixations. The fit uses each trial's mean
/// over its windows, while a unit's figure has one point for each window. Several groups of trials can be fitted
/// separately and drawn together, each in its own colour.
/// </remarks>
/// <param name="findings">Where the fits and figures are put.</param>
/// <param name="set">Gives the units and the display's frame rate.</param>
/// <param name="edgeFrames">The edges of the windows, from frame 0 of the stimulus to its end.</param>
/// <param name="windowName">What the figures call a window, such as "step".</param>
internal sealed class AdditivityAnalysis(Findings findings, TrialSet set, List<int> edgeFrames, string windowName)
{
    /// <summary>Adds the fits and the figure of every unit, and a figure of them all.</summary>
    public void AddAllUnits(IReadOnlyList<TrialGroup> groups)
    {
        var unitPointsByGroup = groups.Select(_ => new List<(double Measured, double LinearSum)>()).ToList();
        foreach (var unit in set.Units)
        {
            set.Cancel.ThrowIfCancellationRequested();
            var series = new List<Series>();
            var caption = $"One point a {windowName}.";
            foreach (var (index, group) in groups.Index())
            {
                var responses = new RegionResponses(group.Trials, unit, edgeFrames, set.Screen.FrameHz);
                var fit = responses.FitAdditivity();
                findings.Add(group.ModelName, unit, fit);
                if (fit.IsGood)
                {
                    unitPointsByGroup[index].Add((fit.Value.Measured.Value, fit.Value.LinearSum.Value));
                    caption += DescribeSublinearity(group, fit.Value);
                }
                if (responses.HasAllRegions)
                    series.Add(Series.Points(responses.MeasuredAndSummedByWindow(), group.Name, colour: index));
            }

            if (series.Count > 0)
                findings.Show(unit, () => Scatter("Linear sum against measured", unit, series, caption));
        }

        if (unitPointsByGroup.Exists(points => points.Count > 1))
            ShowPopulation(groups, unitPointsByGroup);
    }

    private static string DescribeSublinearity(TrialGroup group, Additivity additivity) =>
        group.Name.Length == 0
            ? $" Sublinearity {additivity.Sublinearity}."
            : $" Sublinearity {group.Name} {additivity.Sublinearity}.";

    private void ShowPopulation(
        IReadOnlyList<TrialGroup> groups,
        List<List<(double Measured, double LinearSum)>> unitPointsByGroup
    )
    {
        var series = new List<Series>();
        foreach (var (index, group) in groups.Index())
            series.Add(Series.Points(unitPointsByGroup[index], group.Name, colour: index));

        const string Caption = "One point a unit. Above the diagonal is sublinear.";
        findings.Show(Scatter("Linear sum against measured, all units", set.Units[0], series, Caption));
    }

    /// <summary>The axes are in spikes or in pC, according to how this unit's response is measured.</summary>
    private Figure Scatter(string title, int unit, List<Series> series, string caption)
    {
        var responseUnit = set.Trials[0].ResponseUnitOf(unit);
        var xLabel = $"Centre and surround together ({responseUnit})";
        var yLabel = $"Centre + surround ({responseUnit})";
        return new Figure(title, xLabel, yLabel, series) { Diagonal = true, Caption = caption };
    }

    /// <summary>Trials that show one stimulus on the centre, on the surround and on both.</summary>
    /// <param name="Name">Its name in legends. It may be empty if there is no other group.</param>
    /// <param name="Trials">The trials of all three regions.</param>
    internal sealed record TrialGroup(string Name, List<Trial> Trials)
    {
        /// <summary>The name under which the group's fits are stored.</summary>
        public string ModelName => Name.Length == 0 ? "additivity" : $"additivity-{Name}";
    }
}
