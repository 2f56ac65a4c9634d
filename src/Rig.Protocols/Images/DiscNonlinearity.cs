using Rig.Models.Cells;
using Rig.Models.Images;
using Rig.Recordings.Figures;
using Rig.Recordings.Log;
using Rig.Stimuli.Scenes;

namespace Rig.Experiments.Analyses;

/// <summary>Image against equivalent disc when all units see the same stimuli: by patch, by fixation or by surround contrast.</summary>
internal static class DiscNonlinearity
{
    public static Findings ByPatch(TrialSet set)
    {
        var (findings, trials) = (new Findings(), set.Whole());
        Compare(findings, set, trials, "patch", unit => [.. Flashes(trials, "patch", unit).Values]);
        return findings;
    }

    public static Findings ByFixation(TrialSet set)
    {
        var (findings, trials) = (new Findings(), set.Whole());
        if (
            trials
                .SelectMany(trial => trial.Epoch.Scene.Layers)
                .Select(layer => layer.Pattern)
                .OfType<ImagePattern>()
                .FirstOrDefault()
            is not { } movie
        )
            return findings;
        var edges = ResponseWindows.FixationEdges(movie, trials[0].Epoch.StimulusFrames, set.Screen.FrameHz);
        var centre = trials.FindAll(trial => trial.Word("region") == "centre");
        var images = trials.FindAll(IsImage);
        if (centre.TrueForAll(IsImage))
        {
            foreach (var unit in set.Units)
                findings.Show(unit, () => TrialOverview.Responses(trials, unit, ["region"]).First());
        }
        else
        {
            Compare(findings, set, centre, "fixation", unit =>
            {
                var responses = centre.ToLookup(IsImage, trial => trial.ByFrames(edges, unit));
                return
                [
                    .. Enumerable
                        .Range(0, edges.Count - 1)
                        .Select(i =>
                            (responses[true].Select(r => r[i]).ToArray(), responses[false].Select(r => r[i]).ToArray())
                        ),
                ];
            });
        }
        if (images.Exists(trial => trial.Word("region") == "both"))
            RegionSums.Add(findings, set, edges, "fixation", [("", images)]);
        return findings;
    }

    public static Findings BySurround(TrialSet set)
    {
        const string X = "Surround contrast (Weber)";
        var (findings, trials, all) = (new Findings(), set.Whole(), new List<(int Unit, double X, double Y)>());
        foreach (var unit in trials.Count > 0 ? set.Units : [])
        {
            set.Cancel.ThrowIfCancellationRequested();
            var indices = new List<(double X, double Y, double Error)>();
            foreach (var (contrast, (image, disc)) in Flashes(trials, "surround_contrast", unit))
            {
                var fit = NonlinearityIndex.Of(image, disc);
                findings.Add(
                    contrast == 0
                        ? FitRecord.NonlinearityModel
                        : FormattableString.Invariant($"nonlinearity-index-surround{contrast:+0.###;-0.###}"),
                    unit,
                    fit,
                    nli => new
                    {
                        Nli = nli.Index,
                        nli.ImageResponse,
                        nli.DiscResponse,
                        SurroundContrast = contrast,
                    }
                );
                if (fit.IsGood)
                    indices.Add((contrast, fit.Value.Index.Value, fit.Value.Index.StandardError));
            }
            Series[] Means(bool image) =>
                Charts.Means(
                    trials
                        .Where(t => IsImage(t) == image)
                        .Select(t => (t.Condition("surround_contrast"), t.FlashResponse(unit))),
                    image ? "Image" : "Disc",
                    image ? 1 : 0
                );
            findings.Show(unit, () =>
                new Figure(
                    "Image and disc under a surround",
                    X,
                    $"Response ({trials[0].ResponseUnitOf(unit)})",
                    [.. Means(true), .. Means(false)]
                )
            );
            if (indices.Count > 0)
                findings.Show(unit, () =>
                    new Figure(
                        "NLI against surround contrast",
                        X,
                        "NLI",
                        [Series.Line(indices.Select(i => (i.X, i.Y))), Series.WithErrors(indices)]
                    )
                );
            all.AddRange(indices.Select(index => (unit, index.X, index.Y)));
        }
        if (all.DistinctBy(index => index.Unit).Count() > 1)
            findings.Show(
                new Figure("NLI of all units", X, "NLI", Charts.Means(all.Select(index => (index.X, index.Y))))
                {
                    Caption = "Mean ± SE over units.",
                }
            );
        return findings;
    }

    private static bool IsImage(Trial trial) => trial.Word("shown") == "image";

    private static SortedDictionary<double, (double[] Image, double[] Disc)> Flashes(
        List<Trial> trials,
        string key,
        int unit
    ) =>
        new(
            trials
                .GroupBy(trial => trial.Condition(key))
                .ToDictionary(
                    group => group.Key,
                    group =>
                        (
                            group.Where(IsImage).Select(trial => trial.FlashResponse(unit)).ToArray(),
                            group.Where(trial => !IsImage(trial)).Select(trial => trial.FlashResponse(unit)).ToArray()
                        )
                )
        );

    private static void Compare(
        Findings findings,
        TrialSet set,
        List<Trial> trials,
        string part,
        Func<int, List<(double[] Image, double[] Disc)>> responses
    )
    {
        var overall = new List<(double, double)>();
        Figure Scatter(string title, int unit, IEnumerable<(double, double)> points, string caption) =>
            new(
                title,
                $"Response to disc ({trials[0].ResponseUnitOf(unit)})",
                $"Response to image ({trials[0].ResponseUnitOf(unit)})",
                [Series.Points(points)]
            )
            {
                Diagonal = true,
                Caption = caption,
            };
        foreach (var unit in trials.Count > 0 ? set.Units : [])
        {
            set.Cancel.ThrowIfCancellationRequested();
            var parts = responses(unit);
            var fit = PatchNonlinearity.Of(parts);
            findings.Add(FitRecord.NonlinearityModel, unit, fit, nli => new
            {
                Nli = nli.Overall.Index,
                MeanNli = nli.MeanPatchNli,
                nli.Overall.ImageResponse,
                nli.Overall.DiscResponse,
            });
            if (fit.IsGood)
                overall.Add((fit.Value.Overall.DiscResponse.Value, fit.Value.Overall.ImageResponse.Value));
            var means = parts
                .Where(one => one.Image.Length > 0 && one.Disc.Length > 0)
                .Select(one => (one.Disc.Average(), one.Image.Average()))
                .ToList();
            if (means.Count > 0)
                findings.Show(unit, () =>
                    Scatter(
                        "Image against disc",
                        unit,
                        means,
                        $"One point a {part}. {(fit.IsGood ? $"NLI {fit.Value.Overall.Index}" : $"No NLI: {fit.Reason}")}."
                    )
                );
            var indices = parts
                .Select((one, i) => (Number: i, NonlinearityIndex.Of(one.Image, one.Disc).Value?.Index))
                .Where(one => one.Index is not null)
                .Select(one => ((double)one.Number, one.Index!.Value.Value, one.Index.Value.StandardError))
                .ToList();
            if (indices.Count > 0)
                findings.Show(unit, () =>
                    new Figure($"NLI by {part}", Charts.AxisLabel(part), "NLI", [Series.WithErrors(indices)])
                    {
                        Caption = "Bars are standard errors.",
                    }
                );
            findings.Show(unit, () => TrialOverview.Responses(trials, unit, ["shown"]).First());
        }
        if (overall.Count > 1)
            findings.Show(
                Scatter(
                    "Image against disc, all units",
                    set.Units[0],
                    overall,
                    "One point a unit. Cells that sum linearly over space lie on the diagonal."
                )
            );
    }
}
