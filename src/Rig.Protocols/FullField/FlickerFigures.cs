using Rig.Models.Flicker;
using Rig.Recordings.Figures;

namespace Rig.Experiments.Analyses;

/// <summary>Figures of the four models of flicker. Each model has one colour throughout.</summary>
internal static class FlickerFigures
{
    private const string LagLabel = "Time before the response (ms)";
    private const int Grey = -1;

    // Only the start of the frozen block is drawn, so that single peaks can be told apart.
    private const double FrozenSecondsDrawn = 2;

    // Guards against dividing by the peak of a nonlinearity that is 0 throughout.
    private const double LowestPeak = 1e-9;

    /// <summary>Every model but the LN model.</summary>
    public static IEnumerable<FlickerKind> SuppressiveKinds =>
        Enum.GetValues<FlickerKind>().Where(kind => kind != FlickerKind.Ln);

    /// <summary>A model's name in legends and on axes.</summary>
    public static string LabelOf(FlickerKind kind) => kind == FlickerKind.Ln ? "LN" : kind.ToString();

    /// <summary>A model's index in the palette.</summary>
    public static int ColourOf(FlickerKind kind) => (int)kind;

    /// <summary>A unit's mean spike counts from a given bin on, as a grey line of spikes/s against seconds.</summary>
    public static Series CellRate(double[] counts, int firstBin, double binSeconds) =>
        Series.Line(RatePoints(counts, firstBin, binSeconds), "Cell", Grey);

    /// <summary>A model's expected spike counts from a given bin on, as a line of spikes/s against seconds.</summary>
    public static Series ModelRate(FlickerKind kind, double[] counts, int firstBin, double binSeconds) =>
        Series.Line(RatePoints(counts, firstBin, binSeconds), LabelOf(kind), ColourOf(kind));

    /// <summary>The mean stimulus before a spike, and the features that vary most and least before a spike.</summary>
    public static Figure SpikeTriggeredStimuli(SpikeTriggered triggered, double binSeconds)
    {
        Series[] series =
        [
            FilterLine(triggered.MostVariable, binSeconds, $"Variance {triggered.Variances[0]:0.00}", colour: 1),
            FilterLine(triggered.LeastVariable, binSeconds, $"Variance {triggered.Variances[^1]:0.00}", colour: 2),
            FilterLine(triggered.Average, binSeconds, "Average", colour: 0),
        ];
        return new Figure("Spike-triggered stimuli", LagLabel, "Stimulus (SD)", series)
        {
            Caption =
                $"The average before {triggered.Spikes:0} spikes, and the covariance's first and last eigenvectors.",
        };
    }

    /// <summary>The parts of one unit's models, their scores and, with a frozen block, their predictions.</summary>
    public static IEnumerable<Figure> OfUnit(FlickerFit fit, FlickerData data)
    {
        var branches = DrawnBranches(fit);
        yield return Filters(branches, data.BinSeconds);
        yield return Nonlinearities(branches);
        yield return FeedbackFilter(fit[FlickerKind.Feedback].Model, data.BinSeconds);
        yield return HeldOutScores(fit);

        var psth = SpikeScores.Psth(data.FrozenTrials(data.Counts));
        if (psth.Length > 0)
            yield return FrozenNoise(fit, psth, data.BinSeconds);
    }

    /// <summary>Each suppressive model's score against the LN model's, with one point for each unit.</summary>
    /// <param name="fitted">The fits of all units. They are drawn only if fewer than two units were selected.</param>
    /// <param name="selected">The fits of those units that met the criteria for selection.</param>
    public static Figure AgainstLn(List<FlickerFit> fitted, List<FlickerFit> selected)
    {
        var hasEnoughSelected = selected.Count > 1;
        var drawn = hasEnoughSelected ? selected : fitted;

        var series = new List<Series>();
        foreach (var kind in SuppressiveKinds)
        {
            var points = drawn.Select(fit => (LnBits(fit), fit[kind].BitsPerSpike.Value));
            series.Add(Series.Points(points, LabelOf(kind), ColourOf(kind)));
        }

        var wins = drawn.Count(fit => fit.BestSuppressive.BitsPerSpike.Value > LnBits(fit));
        var whichUnits = hasEnoughSelected
            ? "selected units"
            : $"fitted units, of which {selected.Count} met the criteria for selection";
        return new Figure(
            "Suppressive models against LN",
            "LN model (bits/spike)",
            "Suppressive model (bits/spike)",
            series
        )
        {
            Diagonal = true,
            Caption = $"A suppressive model beats LN in {wins} of {drawn.Count} {whichUnits}.",
        };
    }

    private static double LnBits(FlickerFit fit) => fit[FlickerKind.Ln].BitsPerSpike.Value;

    /// <summary>The LN model's only branch, and the suppressive branch of each model that has one.</summary>
    private static List<(FlickerKind Kind, Branch Branch)> DrawnBranches(FlickerFit fit)
    {
        List<(FlickerKind Kind, Branch Branch)> branches = [(FlickerKind.Ln, fit[FlickerKind.Ln].Model.Excitation)];
        foreach (var scored in fit.Models)
        {
            if (scored.Model.Suppression is { } suppression)
                branches.Add((scored.Model.Kind, suppression));
        }
        return branches;
    }

    private static Figure Filters(List<(FlickerKind Kind, Branch Branch)> branches, double binSeconds)
    {
        var series = new List<Series>();
        foreach (var (kind, branch) in branches)
            series.Add(FilterLine(branch.Filter, binSeconds, LabelOf(kind), ColourOf(kind)));

        return new Figure("Model filters", LagLabel, "Weight (norm 1)", series)
        {
            Caption = "The LN model's filter, and the suppressive filters of the other two.",
        };
    }

    private static Figure Nonlinearities(List<(FlickerKind Kind, Branch Branch)> branches)
    {
        var series = new List<Series>();
        foreach (var (kind, branch) in branches)
        {
            var peak = Math.Max(LowestPeak, branch.Weights.Max());
            var points = branch.Weights.Select((weight, knot) => (Branch.Knot(knot), weight / peak));
            series.Add(Series.Line(points, LabelOf(kind), ColourOf(kind)));
        }

        return new Figure("Model nonlinearities", "Filtered stimulus (SD)", "Output (share of its peak)", series)
        {
            Caption = "The LN model's excitation, and the suppressive branches of the other two.",
        };
    }

    private static Figure FeedbackFilter(FlickerModel model, double binSeconds)
    {
        // A spike first acts on the bin after its own.
        var points = model.Feedback.Select((weight, lag) => (TimeMs: 1000 * (lag + 1) * binSeconds, weight));
        var line = Series.Line(points, colour: ColourOf(FlickerKind.Feedback));
        return new Figure("Feedback filter", "Time after a spike (ms)", "Drive added (per spike)", [line]);
    }

    private static Figure HeldOutScores(FlickerFit fit)
    {
        var series = new List<Series>();
        var labels = new List<string>();
        foreach (var (position, scored) in fit.Models.Index())
        {
            var bits = scored.BitsPerSpike;
            var kind = scored.Model.Kind;
            series.Add(Series.WithErrors([(position, bits.Value, bits.StandardError)], colour: ColourOf(kind)));
            labels.Add(LabelOf(kind));
        }

        return new Figure("Models on held-out noise", "Model", "Information (bits/spike)", series)
        {
            Categories = labels,
            Caption = "Bars are standard errors over trials.",
        };
    }

    private static Figure FrozenNoise(FlickerFit fit, double[] psth, double binSeconds)
    {
        var bins = (int)Math.Min(psth.Length, Math.Ceiling(FrozenSecondsDrawn / binSeconds));
        List<Series> series = [CellRate(psth[..bins], firstBin: 0, binSeconds)];

        ScoredModel[] drawnModels = [fit[FlickerKind.Ln], fit.BestSuppressive];
        foreach (var scored in drawnModels)
            series.Add(ModelRate(scored.Model.Kind, scored.FrozenCounts[..bins], firstBin: 0, binSeconds));

        return new Figure("Frozen noise", "Time in the frozen block (s)", "Rate (spikes/s)", series)
        {
            Caption = "The PSTH, with the LN model and the best suppressive one.",
        };
    }

    /// <summary>One point in the middle of each bin.</summary>
    private static IEnumerable<(double Seconds, double RateHz)> RatePoints(
        double[] counts,
        int firstBin,
        double binSeconds
    ) => counts.Select((count, bin) => ((firstBin + bin + 0.5) * binSeconds, count / binSeconds));

    private static Series FilterLine(double[] filter, double binSeconds, string label, int colour)
    {
        var points = filter.Select((weight, lag) => (LagMs: 1000 * lag * binSeconds, weight));
        return Series.Line(points, label, colour);
    }
}
