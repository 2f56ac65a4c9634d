using Rig.Core;
using Rig.Core.Generators;
using Rig.Experiments.Analyses;
using Rig.Experiments.Searches;
using Rig.Models;
using Rig.Models.Fields;
using Rig.Models.Images;
using Rig.Models.Searches;
using Rig.Recordings;
using Rig.Recordings.Log;
using Rig.Stimuli.Images;
using Rig.Tests.DayResults;

namespace Rig.Tests.Selection;

/// <summary>The searches whose stimuli carry what their analysis needs.</summary>
public sealed class SearchRefitTests
{
    [Theory]
    [InlineData("iso-response", "iso-response")]
    [InlineData("tailored-images", "subunit-gain")]
    public void Fit_RecordingWithoutTheNeededConditions_KeepsItsStoredFit(string search, string model)
    {
        using var cell = new PatchedCellRuns(seed: 1, umPerPx: 24);
        cell.Run(search, "longest_s=3");
        var path = cell.Last.Files.Log;
        var records = LogReader
            .Read(new MemoryStream(File.ReadAllBytes(path)))
            .Select(record =>
                record switch
                {
                    EpochQueued epoch => epoch with { Conditions = new Dictionary<string, object>() },
                    FitRecord fit => fit with { Reason = "as stored" },
                    _ => record,
                }
            );
        File.WriteAllBytes(path, [.. records.SelectMany(LogFormat.Encode)]);

        Assert.Equal("as stored", Results.Refit(cell.Last).Fit(model).Reason);
    }

    [Fact]
    [Long]
    public void Duel_InALaterProcessThanItsNoise_SaysWhatToDo()
    {
        using var day = new RecordedDay(folder => SmallPatchRig.Write(folder, umPerPx: 24));
        day.Run("noise", "full-field-noise --set repeats=2 --cell c1");
        day.Run("duel", "model-duel");

        var warnings = Recording.Open(day["duel"]).Notes(NoteKind.Warning);
        Assert.Contains(warnings, warning => warning.Contains("run full-field-noise and the duel in one plan"));
    }

    [Fact]
    public void Gain_OfAnElongatedLinearCellWithoutNoise_IsWithinItsErrorThoughFarBeyondItsScatter()
    {
        const double ApertureUm = 200;
        const double UmPerPx = 6.6;
        const double SpikesPerContrast = 40;
        var assumed = new PatchModel(new Gaussian2D(default, 50, 50, AngleDeg: 0), ApertureUm, UmPerPx, Polarity.On);
        var image = DeadLeaves.Make(0, new SeededRandom(1), 256, 256);
        var library = new ImagePatchLibrary([image], contrastSd: 0.5, UmPerPx);
        var candidates = library.Draw(assumed, count: 200, new SeededRandom(2));
        var patches = candidates.OrderByDescending(patch => patch.ModelDifference).Take(11).ToList();
        var pairs = new StimulusPairPicker(patches, ApertureUm).Pick(PatchChoice.Random, count: 12);
        var linearShare = StimulusPair.LinearShareOf(pairs, Polarity.On);

        var beyondScatter = 0;
        var beyondError = 0;
        for (var angleDeg = 0; angleDeg < 180; angleDeg += 15)
        {
            var field = new Gaussian2D(new PointUm(8, -8), 65, 40, angleDeg);
            double MeanOf(ImagePatch patch) => TrueMean(patch, field, ApertureUm);
            double ResponseTo(double mean) => SpikesPerContrast * Math.Max(0, mean);

            var control = new PairedResponses(0, 0, ResponseTo(StimulusPair.ControlContrast), 0);
            var others = patches.Select(
                (patch, index) =>
                    new PairedResponses(
                        index + 1,
                        patch.ModelDifference,
                        ResponseTo(MeanOf(patch)),
                        ResponseTo(patch.Prediction.DiscContrast)
                    )
            );
            List<PairedResponses> round = [control, .. others];
            var responses = Enumerable.Repeat(round, 40).SelectMany(same => same).ToList();

            var fit = PairedGain.Of(responses);
            beyondScatter += IsSignificant(fit) ? 1 : 0;
            beyondError += IsSignificant(GainAnalysis.WithErrorOfField(fit, responses, linearShare)) ? 1 : 0;
        }

        Assert.InRange(beyondScatter, 6, 12);
        Assert.InRange(beyondError, 0, 1);
    }

    private static bool IsSignificant(Fit<PairedGain> fit) => fit.Value!.Gain.Lower95 * fit.Value.Gain.Upper95 > 0;

    /// <summary>The mean contrast of an image patch, weighted by a field pixel by pixel.</summary>
    private static double TrueMean(ImagePatch patch, Gaussian2D field, double apertureUm)
    {
        var radiusPx = patch.RadiusPx(apertureUm);
        var offsets = Enumerable.Range(-radiusPx, (2 * radiusPx) + 1).ToList();
        var pixels = (
            from right in offsets
            from down in offsets
            where double.Hypot(right, down) <= radiusPx
            let weight = field.Weight(new PointUm(right * patch.UmPerPixel, -down * patch.UmPerPixel))
            select (Weight: weight, Contrast: patch.Source.ContrastAt(patch.Column + right, patch.Row + down))
        ).ToList();
        return pixels.Sum(pixel => pixel.Weight * pixel.Contrast) / pixels.Sum(pixel => pixel.Weight);
    }
}
