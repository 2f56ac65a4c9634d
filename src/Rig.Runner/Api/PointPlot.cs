using Rig.Core;
using Rig.Experiments.Analyses;
using Rig.Recordings.Figures;

namespace Rig.Experiments;

/// <summary>The points that a script has added to one plot in one group.</summary>
internal sealed class PointPlot
{
    private readonly OrderedDictionary<string, List<(double X, double Y)>> pointsBySeries = [];
    private readonly SortedDictionary<TrialFaults, int> leftOutByCause = [];
    private int pointsOffered;

    /// <summary>Adds a point, or counts it as left out if it has faults.</summary>
    /// <param name="series">The name of its series.</param>
    /// <param name="movedBy">Points from another place on the retina get a series of their own.</param>
    /// <param name="x">Its place on the horizontal axis.</param>
    /// <param name="y">Its value.</param>
    /// <param name="faults">What spoils the response that it comes from.</param>
    public void Add(string series, PointUm movedBy, double x, double y, TrialFaults faults)
    {
        pointsOffered++;
        if (faults != TrialFaults.None)
        {
            leftOutByCause[faults.First()] = leftOutByCause.GetValueOrDefault(faults.First()) + 1;
            return;
        }

        var label = movedBy == default ? series : $"{series} moved by {movedBy}".TrimStart();
        pointsBySeries.TryAdd(label, []);
        pointsBySeries[label].Add((x, y));
    }

    /// <summary>Each series as means with errors, over a caption that says what was left out.</summary>
    public Figure Draw(string title, string xLabel, string yLabel)
    {
        var drawn = new List<Series>();
        foreach (var (colour, (label, points)) in pointsBySeries.Index())
            drawn.AddRange(Charts.Means(points, label, colour));

        var sentences = leftOutByCause.Select(count =>
            $"{count.Value} of {pointsOffered} points were left out {count.Key.Why()}."
        );
        return new Figure(title, xLabel, yLabel, drawn)
        {
            Caption = leftOutByCause.Count > 0 ? string.Join(' ', sentences) : null,
        };
    }
}
