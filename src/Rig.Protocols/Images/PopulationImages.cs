using Rig.Core;
using Rig.Core.Settings;
using Rig.Experiments.Analyses;
using Rig.Experiments.Protocols;
using Rig.Models.Images;
using Rig.Models.Searches;
using Rig.Stimuli.Images;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Searches;

/// <summary>Measures the weight that each cell on an array gives to spatial contrast, in few flashes.</summary>
/// <remarks>
/// Whole images are flashed in batches. After each batch, the LN and spatial contrast models of every mapped cell are
/// fitted again, and <see cref="ImageChooser"/> picks the images on which the two models disagree most. The receptive
/// fields come from an earlier step of checkerboard noise. Stimuli and models follow Liu et al. 2022.
/// </remarks>
[Protocol(
    "population-images",
    "Flashes the images that best separate all mapped cells' LN and spatial contrast models, refitting between batches."
)]
public sealed record PopulationImages : Protocol<CellsSearched>, IImageSettings, IAnalysis
{
    // These three are the values of Liu et al.
    private const double FlashMs = 200;
    private const double CountMs = 300;
    private const double ContrastSd = 0.5;

    // If no cell has a model after this many batches, the search ends with no response.
    private const int BatchesBeforeGivingUp = 4;

    // A cell whose channel spoils more than this share of a batch no longer steers the search.
    private const double MostSpoiltShare = 0.25;

    /// <inheritdoc/>
    [Parameter(ImageSettings.ImagesHelp, IsPath = true)]
    public string? Images { get; init; }

    /// <inheritdoc/>
    [Parameter(ImageSettings.EncodingHelp)]
    public ImageEncoding Encoding { get; init; }

    /// <summary>How many images to take from the start of the folder. Some may never be chosen.</summary>
    [Parameter("The most images to choose from.", ImageModels.FewestImages, 2000)]
    public int ImageCount { get; init; } = 300;

    /// <summary>The side of what is shown, in image pixels. A smaller image is enlarged by repeating pixels.</summary>
    [Parameter("Side of the square cut from each image's middle.", 2, 4096)]
    public int SizePx { get; init; } = 256;

    /// <summary>The scale of the images, in µm a pixel. It need not match the display's pixels.</summary>
    [Parameter("Size of an image's pixel on the retina.", 0.1, 1000)]
    public double ImageUmPerPx { get; init; } = 7.5;

    /// <summary>The number of flashes in a batch. Twice this must be enough images for a first fit.</summary>
    [Parameter(
        "Images between refits. The first batch is twice as long, and is not chosen.",
        ImageModels.FewestImages / 2,
        1000
    )]
    public int Batch { get; init; } = 20;

    /// <summary>The time between flashes, in ms. Its first 100 ms are part of the counting window.</summary>
    [Parameter("Background after each flash of 200 ms.", 200, 60_000)]
    public double GreyMs { get; init; } = 800;

    /// <summary>The precision wanted of w in the model f(mean + w × spatial contrast). It has no unit.</summary>
    [Parameter("A cell is settled when the standard error of its weight on spatial contrast is below this.", 0.001, 10)]
    public double WeightError { get; init; } = 0.1;

    /// <summary>The share, up to 1, of those cells whose receptive field lies on the images.</summary>
    [Parameter("Stops once this share of the mapped cells is settled.", 0.01, 1)]
    public double SettledShare { get; init; } = 0.8;

    /// <summary>The limit in seconds, including the background between flashes. It may cut a batch short.</summary>
    [Parameter("The most stimulus time that it may take.", 1, 86_400)]
    public double LongestS { get; init; } = 600;

    private double TrialSeconds => (FlashMs + GreyMs) / 1000;

    /// <inheritdoc/>
    PlaceRule IAnalysis.PlaceRule => PlaceRule.Latest;

    /// <inheritdoc/>
    Findings IAnalysis.Analyse(TrialSet set) => FitModels(set);

    /// <inheritdoc/>
    protected override async Task<CellsSearched> Run(Experiment rig)
    {
        var images = await PrepareImages(rig);
        var cells = CellsOnImages(rig, images, movedBy: default);
        var search = new Search(rig, LongestS, [.. cells.Select(cell => cell.Unit)]);
        if (rig.IsPreview)
        {
            await search.Rehearse(Flash(images, index: 0));
            return new CellsSearched(SearchOutcome.TimeSpent, LongestS, Cells: 0, Settled: 0);
        }
        if (cells.Count == 0)
        {
            const string Reason = "no unit has a field on the images; map the fields first";
            search.Conclude(SearchOutcome.NoResponse, answered: false, Reason);
            return new CellsSearched(SearchOutcome.NoResponse, Seconds: 0, Cells: 0, Settled: 0);
        }

        var result = await search.Attempt(() => ShowBatches(rig, search, images));
        if (search.Shown.Count > 0)
            rig.Report(await rig.Analyse(this, search.Shown));

        var hasAnswer = result.Outcome is not (SearchOutcome.NoResponse or SearchOutcome.CellLost);
        var answer = $"{result.Settled} of {result.Cells} cells have their weight to within {WeightError}";
        search.Conclude(result.Outcome, hasAnswer, answer);
        return result;
    }

    /// <summary>The smoothing scale is left out, since each image is shown too few times for it.</summary>
    private static Findings FitModels(TrialSet set) =>
        new FlashedImageAnalysis(set, ImageConvention.Liu, CountMs).FitModels();

    private static ImageChooser NewChooser(List<LinearImage> images, List<Cell> cells)
    {
        ImageFeatures[] FeaturesOf(Cell cell) => [.. images.Select(image => cell.Weights.Features(image.Frame()))];

        return new ImageChooser(cells.ConvertAll(FeaturesOf)).WarmUp();
    }

    /// <summary>Picks the next images, stores that choice, and gives their indices in a random order.</summary>
    private static IEnumerable<int> ChooseImages(Experiment rig, ImageChooser chooser, int count)
    {
        var picks = chooser.Choose(count);
        var indices = picks.Select(pick => pick.Image).ToList();

        var fittedCells = chooser.Models.Count(models => models is not null);
        var reason =
            fittedCells == 0 ? "No cell has models yet." : $"They best separate the two models of {fittedCells} cells.";
        var separation = picks.Sum(pick => pick.Separation);
        rig.Choose($"Show images {string.Join(", ", indices)}", reason, new { Separation = separation });

        return rig.Random.Shuffled(indices);
    }

    private static bool CountsFor(Cell cell, Trial trial) => trial.FaultsOf(cell.Unit) == TrialFaults.None;

    private static bool IsSound(Cell cell, List<Trial> batch) =>
        batch.Count(trial => !CountsFor(cell, trial)) <= MostSpoiltShare * batch.Count;

    private static void AddResponses(ImageChooser chooser, Trial trial, List<Cell> cells)
    {
        var imageIndex = (int)trial.Condition(FlashedImageAnalysis.ImageKey);
        var responses = cells.Select(cell => trial.Response(0.Ms(), CountMs.Ms(), cell.Unit));
        chooser.Add(imageIndex, [.. responses]);
    }

    private Task<List<LinearImage>> PrepareImages(Experiment rig)
    {
        // A preview shows one image. It still reads every file, so that a bad one is found before the recording.
        var count = rig.IsPreview && Images is null ? 1 : ImageCount;
        var images = this.LoadImages(rig, count, SizePx, SizePx);
        return rig.Compute(_ =>
            images.Select(image => WholeImages.SquareInContrast(image, SizePx, ContrastSd)).ToList()
        );
    }

    private List<Cell> CellsOnImages(Experiment rig, List<LinearImage> images, PointUm movedBy)
    {
        var grid = new PixelGrid(images[0].Width, images[0].Height, ImageUmPerPx, rig.Centre + movedBy);
        if (images.Exists(image => image.Width != grid.Width))
            throw new InputException(rig.Place, $"some images are smaller than size_px, {SizePx}");

        var cells = new List<Cell>();
        foreach (var (unit, field) in rig.Fields)
        {
            if (FieldWeights.Liu(field.Shape, grid) is { } weights)
                cells.Add(new Cell(unit, weights));
        }
        return cells;
    }

    /// <summary>The closed loop: chooses a batch, shows it and refits, until there is a reason to stop.</summary>
    private async Task<CellsSearched> ShowBatches(Experiment rig, Search search, List<LinearImage> images)
    {
        var cells = CellsOnImages(rig, images, search.MovedBy);
        var chooser = await rig.Compute(_ => NewChooser(images, cells));
        var settledCells = 0;
        var batchesShown = 0;
        while (true)
        {
            var isPrecise = cells.Count > 0 && settledCells >= SettledShare * cells.Count;
            var hasNoModels = batchesShown >= BatchesBeforeGivingUp && chooser.Models.All(models => models is null);
            var isSilent = hasNoModels || cells.Count == 0;
            if (search.Outcome(isPrecise, TrialSeconds, isSilent) is { } outcome)
                return new CellsSearched(outcome, search.Seconds, cells.Count, settledCells);

            var batchSize = batchesShown == 0 ? 2 * Batch : Batch;
            var flashes = ChooseImages(rig, chooser, batchSize).Select(index => Flash(images, index));
            var batch = await ShowBatch(rig, search, flashes);

            // A cell with a faulty channel stops steering, so that it does not cost the others their trials.
            var soundCells = cells.FindAll(cell => IsSound(cell, batch));
            if (soundCells.Count < cells.Count)
            {
                cells = soundCells;
                chooser = await rig.Compute(_ => NewChooser(images, soundCells));
                batch = search.Trials;
            }
            foreach (var trial in batch.Where(trial => cells.TrueForAll(cell => CountsFor(cell, trial))))
                AddResponses(chooser, trial, cells);

            batchesShown++;

            settledCells = await rig.Compute(cancel =>
            {
                chooser.Refit(cancel);
                return chooser.Models.Count(IsSettled);
            });
            rig.Status = $"{settledCells} of {cells.Count} cells are settled";
        }
    }

    /// <summary>Shows flashes until they or the search's time run out, and gives the trials that count.</summary>
    private async Task<List<Trial>> ShowBatch(Experiment rig, Search search, IEnumerable<Stimulus> flashes)
    {
        var counted = new List<Trial>();
        await foreach (var trial in rig.PresentEach(flashes))
        {
            if (search.Count(trial))
                counted.Add(trial);

            var mustStopNow = search.Outcome(precise: false, TrialSeconds) is not null;
            if (mustStopNow)
                break;
        }
        return counted;
    }

    private bool IsSettled(ImageModelPair? models) =>
        models is not null && models.SpatialContrast.ContrastWeight.StandardError <= WeightError;

    private Stimulus Flash(List<LinearImage> images, int index)
    {
        var picture = WholeImages.PictureOf(images[index], ImageUmPerPx);

        // The trial ends with the counting window, which leaves the rest of the background for refitting.
        var flash = new Stimulus(FlashMs.Ms(), picture)
        {
            Tail = (CountMs - FlashMs).Ms(),
            Rest = (FlashMs + GreyMs - CountMs).Ms(),
        };
        return flash.Labelled(FlashedImageAnalysis.ImageKey, index);
    }

    /// <summary>A unit, with its receptive field's weights on the images' pixels.</summary>
    private sealed record Cell(int Unit, FieldWeights Weights);
}
