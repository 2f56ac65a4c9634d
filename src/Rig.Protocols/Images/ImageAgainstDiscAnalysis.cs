using Rig.Core;
using Rig.Models;
using Rig.Models.Images;
using Rig.Recordings.Figures;
using Rig.Recordings.Log;

namespace Rig.Experiments.Analyses;

/// <summary>Compares responses to image patches and to their equivalent discs, when each unit had its own.</summary>
/// <remarks>
/// A trial counts for a unit only if it has an <see cref="ImagePatchShowing"/> for that unit. The unit's spike counts
/// are pooled over its image patches, and over their discs, to give one nonlinearity index.
/// </remarks>
internal static class ImageAgainstDiscAnalysis
{
    private const string ResponseUnit = "spikes";

    /// <summary>Fits and draws the nonlinearity index of each unit that was shown anything.</summary>
    /// <param name="trials">The trials of all the groups of cells.</param>
    /// <param name="units">The units to analyse.</param>
    /// <param name="window">How long spikes are counted from a flash's onset.</param>
    public static Findings Analyse(IReadOnlyList<Trial> trials, IEnumerable<int> units, TimeSpan window)
    {
        var findings = new Findings();
        var fittedUnits = new List<FittedUnit>();
        foreach (var unit in units)
        {
            var flashes = FlashesOn(unit, trials, window);
            if (flashes.Count == 0)
                continue;

            var fit = AnalyseUnit(findings, unit, flashes);
            if (fit.IsGood)
                fittedUnits.Add(new FittedUnit(unit, fit.Value));
        }

        if (fittedUnits.Count > 1)
        {
            var indices = fittedUnits.Select(fitted => fitted.Nli);
            findings.Show(DiscFigures.Population("Image against disc", ResponseUnit, indices));
            findings.Show(DrawRanking(fittedUnits));
        }
        return findings;
    }

    /// <summary>The flashes that were meant for a unit, in order of image patch and then of time.</summary>
    private static List<Flash> FlashesOn(int unit, IReadOnlyList<Trial> trials, TimeSpan window)
    {
        var flashes = new List<Flash>();
        foreach (var trial in trials)
        {
            if (ImagePatchShowing.Of(trial, unit) is { } showing)
                flashes.Add(new Flash(trial, showing, trial.SpikeCount(0.Ms(), window, unit)));
        }
        return [.. flashes.OrderBy(flash => flash.Showing.Index)];
    }

    private static Fit<NonlinearityIndex> AnalyseUnit(Findings findings, int unit, List<Flash> flashes)
    {
        var (imageSpikes, discSpikes) = SpikeCountsOf(flashes);
        var fit = NonlinearityIndex.Of(imageSpikes, discSpikes);
        findings.Add(FitRecord.NonlinearityModel, unit, fit, nli => new
        {
            Nli = nli.Index,
            ImageSpikes = nli.ImageResponse,
            DiscSpikes = nli.DiscResponse,
        });

        findings.Show(unit, () => DrawRaster(unit, flashes));
        findings.Show(unit, () => DrawMeans(flashes, fit));
        return fit;
    }

    private static (double[] Image, double[] Disc) SpikeCountsOf(IEnumerable<Flash> flashes)
    {
        var spikesByIsDisc = flashes.ToLookup(flash => flash.Showing.IsDisc, flash => flash.Spikes);
        return (Image: [.. spikesByIsDisc[false]], Disc: [.. spikesByIsDisc[true]]);
    }

    private static Figure DrawRaster(int unit, List<Flash> flashes)
    {
        var discTrials = flashes.Where(flash => flash.Showing.IsDisc).Select(flash => flash.Trial);
        var imageTrials = flashes.Where(flash => !flash.Showing.IsDisc).Select(flash => flash.Trial);
        return Charts.Raster("Responses to image and disc", unit, [("Disc", discTrials), ("Image", imageTrials)]);
    }

    private static Figure DrawMeans(List<Flash> flashes, Fit<NonlinearityIndex> fit)
    {
        var countsByImagePatch = flashes.GroupBy(flash => flash.Showing.Index).Select(SpikeCountsOf);
        var means = DiscFigures.MeanResponses(countsByImagePatch);
        var result = fit.IsGood ? $"Nonlinearity index {fit.Value.Index}" : fit.Reason;
        return DiscFigures.Scatter("Image against disc", ResponseUnit, means, $"One point a patch. {result}.");
    }

    private static Figure DrawRanking(List<FittedUnit> fittedUnits)
    {
        var ranked = fittedUnits.OrderBy(fitted => fitted.Nli.Index.Value).ToList();
        var points = new List<(double Rank, double Nli, double Error)>();
        foreach (var (rank, fitted) in ranked.Index())
            points.Add((rank, fitted.Nli.Index.Value, fitted.Nli.Index.StandardError));

        return new Figure("Nonlinearity index", "Unit", "(image − disc) / (image + disc)", [Series.WithErrors(points)])
        {
            Categories = [.. ranked.Select(fitted => $"{fitted.Unit}")],
            Caption = "Bars are standard errors.",
        };
    }

    /// <summary>One trial as one unit saw it, with that unit's spike count.</summary>
    private sealed record Flash(Trial Trial, ImagePatchShowing Showing, double Spikes);

    /// <summary>A unit whose nonlinearity index was fitted well.</summary>
    private sealed record FittedUnit(int Unit, NonlinearityIndex Nli);
}
