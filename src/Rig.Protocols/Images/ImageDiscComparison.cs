using Rig.Core;
using Rig.Models.Images;
using Rig.Recordings.Figures;
using Rig.Recordings.Log;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Analyses;

/// <summary>Compares each unit's responses to patches and to their linear equivalent discs.</summary>
internal static class ImageDiscComparison
{
    /// <summary>Says which patch a unit gets in this epoch, and whether as image or disc.</summary>
    public static Stimulus Label(Stimulus stimulus, int unit, int patch, bool disc) =>
        stimulus.Labelled(Key(unit), $"{(disc ? "disc" : "image")} {patch}");

    public static Findings Analyse(IReadOnlyList<Trial> trials, IEnumerable<int> units, TimeSpan window)
    {
        var (findings, indices) = (new Findings(), new List<(int Unit, NonlinearityIndex Nli)>());
        foreach (var unit in units)
        {
            var own = (
                from trial in trials
                let label = (trial.Epoch.Conditions.GetValueOrDefault(Key(unit)) as string)?.Split(' ')
                where label is not null
                orderby int.Parse(label[1])
                select (
                    Trial: trial,
                    Disc: label[0] == "disc",
                    Patch: label[1],
                    Count: (double)trial.SpikeCount(0.Ms(), window, unit)
                )
            ).ToList();
            if (own.Count == 0)
                continue;
            var byKind = own.ToLookup(flash => flash.Disc);
            var fit = NonlinearityIndex.Of(
                [.. byKind[false].Select(flash => flash.Count)],
                [.. byKind[true].Select(flash => flash.Count)]
            );
            findings.Add(FitRecord.NonlinearityModel, unit, fit, nli => new
            {
                Nli = nli.Index,
                ImageSpikes = nli.ImageResponse,
                DiscSpikes = nli.DiscResponse,
            });
            if (fit.IsGood)
                indices.Add((unit, fit.Value));
            findings.Show(unit, () =>
                Charts.Raster(
                    "Responses to image and disc",
                    unit,
                    [
                        ("Disc", byKind[true].Select(flash => flash.Trial)),
                        ("Image", byKind[false].Select(flash => flash.Trial)),
                    ]
                )
            );
            var means = own.GroupBy(flash => flash.Patch)
                .Where(patch => patch.DistinctBy(flash => flash.Disc).Count() == 2)
                .Select(patch =>
                    (patch.Where(f => f.Disc).Average(f => f.Count), patch.Where(f => !f.Disc).Average(f => f.Count))
                );
            findings.Show(unit, () =>
                Scatter(
                    means,
                    $"One point a patch. {(fit.IsGood ? $"Nonlinearity index {fit.Value.Index}" : fit.Reason)}."
                )
            );
        }
        if (indices.Count < 2)
            return findings;
        findings.Show(
            Scatter(
                indices.Select(i => (i.Nli.DiscResponse.Value, i.Nli.ImageResponse.Value)),
                "One point a unit. Cells that sum linearly over space lie on the diagonal."
            )
        );
        var ranked = indices.OrderBy(i => i.Nli.Index.Value).ToList();
        findings.Show(
            new Figure(
                "Nonlinearity index",
                "Unit",
                "(image − disc) / (image + disc)",
                [
                    Series.WithErrors(
                        ranked.Select((i, rank) => ((double)rank, i.Nli.Index.Value, i.Nli.Index.StandardError))
                    ),
                ]
            )
            {
                Categories = [.. ranked.Select(i => $"{i.Unit}")],
                Caption = "Bars are standard errors.",
            }
        );
        return findings;
    }

    private static string Key(int unit) => $"unit_{unit}";

    private static Figure Scatter(IEnumerable<(double, double)> points, string caption) =>
        new("Image against disc", "Response to disc (spikes)", "Response to image (spikes)", [Series.Points(points)])
        {
            Diagonal = true,
            Caption = caption,
        };
}
