using Rig.Core;
using Rig.Core.Settings;
using Rig.Experiments.Analyses;
using Rig.Experiments.Protocols;
using Rig.Models.Images;
using Rig.Models.Searches;
using Rig.Stimuli.Images;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Searches;

/// <param name="Settled">Cells whose answer is precise enough.</param>
public sealed record CellsSearched(SearchOutcome Outcome, double Seconds, int Cells, int Settled);

[Protocol(
    "population-images",
    "Flashes the images that best separate all mapped cells' LN and spatial contrast models, refitting between batches."
)]
public sealed record PopulationImages : Protocol<CellsSearched>, IImageSettings, IAnalysis
{
    private const double FlashMs = 200;
    private const double CountMs = 300;
    private const int BatchesBeforeGivingUp = 4;

    [Parameter(ImageSettings.ImagesHelp, IsPath = true)]
    public string? Images { get; init; }

    [Parameter(ImageSettings.EncodingHelp)]
    public ImageEncoding Encoding { get; init; }

    [Parameter("The most images to choose from.", ImageModels.FewestImages, 2000)]
    public int ImageCount { get; init; } = 300;

    [Parameter("Side of the square cut from each image's middle.", 2, 4096)]
    public int SizePx { get; init; } = 256;

    [Parameter("Size of an image's pixel on the retina.", 0.1, 1000)]
    public double ImageUmPerPx { get; init; } = 7.5;

    [Parameter(
        "Images between refits. The first batch is twice as long, and is not chosen.",
        ImageModels.FewestImages / 2,
        1000
    )]
    public int Batch { get; init; } = 20;

    [Parameter("Background after each flash of 200 ms.", 200, 60_000)]
    public double GreyMs { get; init; } = 800;

    [Parameter("A cell is settled when the standard error of its weight on spatial contrast is below this.", 0.001, 10)]
    public double WeightError { get; init; } = 0.1;

    [Parameter("Stops once this share of the mapped cells is settled.", 0.01, 1)]
    public double SettledShare { get; init; } = 0.8;

    [Parameter("The most stimulus time that it may take.", 1, 86_400)]
    public double LongestS { get; init; } = 600;

    // Images are shown too few times for the smoothing scale, which this many repeats puts off.
    Findings IAnalysis.Analyse(TrialSet set) =>
        new FlashedImageAnalysis(set, ImageConvention.Liu, CountMs).Sharp(repeats: int.MaxValue);

    protected override async Task<CellsSearched> Run(Experiment rig)
    {
        var loaded = this.Load(rig, rig.IsPreview && Images is null ? 1 : ImageCount, SizePx, SizePx);
        var images = await rig.Compute(_ =>
            loaded
                .Select(image => image.CentralSquare(SizePx))
                .Select(square => square.InContrast(ImageContrast.WithSd(square, 0.5)))
                .ToList()
        );
        var grid = new PixelGrid(images[0].Width, images[0].Height, ImageUmPerPx, rig.Centre);
        if (images.Exists(image => image.Width != grid.Width))
            throw new InputException(rig.Place, $"some images are smaller than size_px, {SizePx}");
        var cells = rig
            .Fields.Select(field => (Unit: field.Key, Weights: FieldWeights.Liu(field.Value.Shape, grid)))
            .Where(cell => cell.Weights is not null)
            .ToList();
        var search = new Search(rig, LongestS, [.. cells.Select(cell => cell.Unit)]);
        if (rig.IsPreview)
        {
            await search.Rehearse(Flash(images, 0));
            return new CellsSearched(SearchOutcome.TimeSpent, LongestS, 0, 0);
        }
        if (cells.Count == 0)
        {
            search.Conclude(SearchOutcome.NoResponse, false, "no unit has a field on the images; map the fields first");
            return new CellsSearched(SearchOutcome.NoResponse, 0, 0, 0);
        }
        var chooser = await rig.Compute(_ =>
            new ImageChooser(
                cells.ConvertAll(cell => images.Select(image => cell.Weights!.Features(image.Frame())).ToArray())
            ).WarmUp()
        );
        var (settled, batches, trialSeconds) = (0, 0, (FlashMs + GreyMs) / 1000);
        SearchOutcome? outcome;
        while (
            (
                outcome = search.Outcome(
                    settled >= SettledShare * cells.Count,
                    trialSeconds,
                    batches >= BatchesBeforeGivingUp && chooser.Models.All(pair => pair is null)
                )
            )
                is null
        )
        {
            var (picks, fitted) = (
                chooser.Choose(batches++ == 0 ? 2 * Batch : Batch),
                chooser.Models.Count(pair => pair is not null)
            );
            rig.Choose(
                $"Show images {string.Join(", ", picks.Select(pick => pick.Image))}",
                fitted == 0 ? "No cell has models yet." : $"They best separate the two models of {fitted} cells.",
                new { Separation = picks.Sum(pick => pick.Separation) }
            );
            await foreach (
                var trial in rig.PresentEach(rig.Random.Shuffled(picks).Select(pick => Flash(images, pick.Image)))
            )
            {
                chooser.Add(
                    (int)search.Count(trial).Condition("image"),
                    [.. cells.Select(cell => trial.Response(0.Ms(), CountMs.Ms(), cell.Unit))]
                );
                if (search.Outcome(false, trialSeconds) is not null)
                    break;
            }
            settled = await rig.Compute(cancel =>
            {
                chooser.Refit(cancel);
                return chooser.Models.Count(pair => pair?.SpatialContrast.ContrastWeight.StandardError <= WeightError);
            });
            rig.Status = $"{settled} of {cells.Count} cells are settled";
        }
        var set = rig.Gather(search.Trials);
        if (set.Trials.Count > 0)
            rig.Report(await rig.Compute(cancel => ((IAnalysis)this).Analyse(set with { Cancel = cancel })));
        search.Conclude(
            outcome.Value,
            outcome < SearchOutcome.NoResponse,
            $"{settled} of {cells.Count} cells have their weight to within {WeightError}"
        );
        return new CellsSearched(outcome.Value, search.Seconds, cells.Count, settled);
    }

    private Stimulus Flash(List<LinearImage> images, int index) =>
        new Picture(images[index], ImageUmPerPx) { Scaling = ImageContrast.AsIs }
            .For(FlashMs.Ms())
            .Labelled("image", index) with
        {
            Tail = (CountMs - FlashMs).Ms(),
            Rest = (FlashMs + GreyMs - CountMs).Ms(),
        };
}
