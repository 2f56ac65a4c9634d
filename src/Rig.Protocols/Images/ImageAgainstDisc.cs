using Rig.Core;
using Rig.Core.Generators;
using Rig.Core.Settings;
using Rig.Experiments.Analyses;
using Rig.Models.Fields;
using Rig.Models.Images;
using Rig.Stimuli.Images;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Protocols;

/// <summary>
/// Measures the nonlinearity index of every mapped cell on an array, from its responses to image patches and to their
/// linear equivalent discs (Turner 2017, 3.5.5).
/// </summary>
/// <remarks>
/// For each cell, many random image patches are tried on a subunit model and an LN model of its receptive field, and
/// those on which the models differ most are kept. Cells that lie far apart are put in a group and stimulated in the
/// same trials. The receptive fields come from an earlier step of checkerboard noise.
/// </remarks>
[Protocol(
    "image-against-disc",
    "Flashes, on each mapped cell, the patches that best tell subunits from linear summation, "
        + "and their equivalent discs."
)]
public sealed record ImageAgainstDisc : Protocol<CellsTested>, IImageSettings, ICheckedSettings, IAnalysis
{
    // The aperture is the field's 2σ contour, which runs from −2σ to +2σ.
    private const double SigmasPerAperture = 4;

    // A preview has no mapped cells, so it uses one with a typical centre, 200 µm across.
    private const double PreviewSigmaUm = 50;

    /// <inheritdoc/>
    [Parameter(ImageSettings.ImagesHelp, IsPath = true)]
    public string? Images { get; init; }

    /// <inheritdoc/>
    [Parameter(ImageSettings.EncodingHelp)]
    public ImageEncoding Encoding { get; init; }

    /// <summary>How many images to take from the start of the folder. They share the candidates evenly.</summary>
    [Parameter("The most images to draw patches from.", 1, 200)]
    public int ImageCount { get; init; } = 6;

    /// <summary>The scale of the images, in µm a pixel. It need not match the display's pixels.</summary>
    [Parameter("Size of an image's pixel on the retina.", 0.5, 100)]
    public double ImageUmPerPx { get; init; } = 6.6;

    /// <summary>The SD in Weber contrast over a whole image, not over each image patch.</summary>
    [Parameter("SD of each image's contrast, before clipping at ±100%.", 0.01, 2)]
    public double Contrast { get; init; } = 0.5;

    /// <summary>How many random image patches are drawn for a cell. More take longer before the first flash.</summary>
    [Parameter("Patches tried on each cell's models.", 1, 100_000)]
    public int Candidates { get; init; } = 3000;

    /// <summary>How many of the candidates are kept. Each is shown both as itself and as its disc.</summary>
    [Parameter("Patches shown to each cell.", 1, 1000)]
    public int Patches { get; init; } = 8;

    /// <summary>The number of rounds of all the stimuli. The indices are fitted again after each round.</summary>
    [Parameter("Flashes of each patch, and of each disc.", 1, 1000)]
    public int Repeats { get; init; } = 5;

    /// <summary>How long each flash lasts, in ms. It is rounded to whole frames.</summary>
    [Parameter("Length of a flash.", 1, 60_000)]
    public double FlashMs { get; init; } = 200;

    /// <summary>The time between flashes, in ms. It is part of the trial of the flash before it.</summary>
    [Parameter("Background after each flash.", 0, 60_000)]
    public double GreyMs { get; init; } = 800;

    /// <summary>The length of the counting window, in ms. It must end before the next flash.</summary>
    [Parameter("Spikes are counted for this long from the onset.", 1, 60_000)]
    public double WindowMs { get; init; } = 250;

    /// <summary>The least distance in µm. Cells whose apertures would overlap never share a trial.</summary>
    [Parameter("Cells whose centres are at least this far apart share a trial.", 0, 100_000)]
    public double SeparationUm { get; init; } = 500;

    /// <summary>False, since the image patches were picked for the units as they were sorted during the run.</summary>
    bool IAnalysis.HoldsForOtherUnits => false;

    /// <summary>The image patches are aimed at the fields, so a move takes them off their cells.</summary>
    PlaceRule IAnalysis.PlaceRule => PlaceRule.Unmoved;

    /// <summary>In one round a cell sees each of its image patches, and each of their discs.</summary>
    private int FlashesPerCell => 2 * Patches;

    /// <inheritdoc/>
    public IEnumerable<(string Property, string Cause)> Problems()
    {
        if (WindowMs > FlashMs + GreyMs)
            yield return (nameof(WindowMs), "window_ms must not be longer than flash_ms and grey_ms together");
        if (Patches > Candidates)
            yield return (nameof(Patches), "patches must not be more than candidates");
    }

    /// <inheritdoc/>
    Findings IAnalysis.Analyse(TrialSet set) => ImageAgainstDiscAnalysis.Analyse(set.Trials, set.Units, WindowMs.Ms());

    /// <inheritdoc/>
    protected override async Task<CellsTested> Run(Experiment rig)
    {
        var mappedCells = MappedCells(rig);
        if (mappedCells.Count == 0)
        {
            const string Reason = "No unit has a good receptive field. Map the fields first, with checkerboard-noise.";
            rig.Choose("Show no patches", Reason);
            return new CellsTested(Cells: 0, Groups: 0);
        }

        var images = this.LoadImages(rig, ImageCount);
        var random = rig.Random;
        var library = await rig.Compute(_ => new ImagePatchLibrary(images, Contrast, ImageUmPerPx));
        var cells = await rig.Compute(_ => mappedCells.ConvertAll(cell => PickImagePatches(cell, library, random)));
        var groups = GroupDistantCells(cells);
        StoreChoices(rig, groups);

        // The analysis also gets the trials that were shown again, so that it can say why they are left out.
        var everyTrial = new List<Trial>();
        rig.TrialTaken += everyTrial.Add;
        try
        {
            await ShowRounds(rig, groups, everyTrial, units: cells.ConvertAll(cell => cell.Unit));
        }
        finally
        {
            rig.TrialTaken -= everyTrial.Add;
        }
        return new CellsTested(cells.Count, groups.Count);
    }

    private async Task ShowRounds(
        Experiment rig,
        List<List<CellImagePatches>> groups,
        List<Trial> everyTrial,
        List<int> units
    )
    {
        var flashesPerRound = FlashesPerCell * groups.Count;
        var flashesShown = 0;
        await foreach (var _ in rig.PresentEach(AllFlashes(groups, rig.Random), repeatFaults: true))
        {
            flashesShown++;
            rig.Status = $"flash {flashesShown} of {flashesPerRound * Repeats}";

            var isRoundOver = flashesShown % flashesPerRound == 0;
            if (isRoundOver && !rig.IsPreview)
                rig.Report(await rig.Analyse(this, everyTrial, units));
        }
    }

    private static List<MappedCell> MappedCells(Experiment rig)
    {
        if (rig.IsPreview)
        {
            var typicalField = new Gaussian2D(rig.Centre, PreviewSigmaUm, PreviewSigmaUm, AngleDeg: 0);
            return [new MappedCell(Unit: 0, typicalField, Polarity.On)];
        }

        var cells = new List<MappedCell>();
        foreach (var (unit, field) in rig.Fields)
            cells.Add(new MappedCell(unit, field.Shape, field.Polarity));
        return cells;
    }

    private CellImagePatches PickImagePatches(MappedCell cell, ImagePatchLibrary library, SeededRandom random)
    {
        var apertureUm = SigmasPerAperture * cell.Field.SigmaUm;
        var model = new PatchModel(cell.Field, apertureUm, ImageUmPerPx, cell.Polarity);
        var candidates = library.Draw(model, Candidates, random.Fork($"unit {cell.Unit}"));
        var best = candidates.OrderByDescending(imagePatch => imagePatch.ModelDifference).Take(Patches);
        return new CellImagePatches(cell.Unit, cell.Field.Centre, apertureUm, [.. best]);
    }

    /// <summary>Puts each cell in the first group in which it has no close neighbour.</summary>
    private List<List<CellImagePatches>> GroupDistantCells(List<CellImagePatches> cells)
    {
        // Placing the most crowded cells first tends to need fewer groups.
        var mostCrowdedFirst = cells.OrderByDescending(cell => cells.Count(other => AreTooClose(cell, other)));

        var groups = new List<List<CellImagePatches>>();
        foreach (var cell in mostCrowdedFirst)
        {
            var groupWithRoom = groups.Find(group => !group.Exists(other => AreTooClose(cell, other)));
            if (groupWithRoom is null)
                groups.Add([cell]);
            else
                groupWithRoom.Add(cell);
        }
        return groups;
    }

    private bool AreTooClose(CellImagePatches cell, CellImagePatches other)
    {
        var sumOfRadiiUm = (cell.ApertureUm + other.ApertureUm) / 2;
        return cell.Centre.DistanceTo(other.Centre) < Math.Max(SeparationUm, sumOfRadiiUm);
    }

    private void StoreChoices(Experiment rig, List<List<CellImagePatches>> groups)
    {
        foreach (var group in groups)
        {
            var unitList = string.Join(", ", group.Select(cell => cell.Unit).Order());
            rig.Choose($"Stimulate units {unitList} together", $"Their centres are at least {SeparationUm} µm apart.");
        }

        var findings = new Findings();
        foreach (var cell in groups.SelectMany(group => group).OrderBy(cell => cell.Unit))
        {
            cell.StoreChoices(rig, Candidates);
            findings.Show(cell.Unit, cell.DrawBest);
        }
        rig.Report(findings);
    }

    private IEnumerable<Stimulus> AllFlashes(List<List<CellImagePatches>> groups, SeededRandom random)
    {
        // The groups take turns within each round, so that a slow drift affects them all alike.
        for (var round = 0; round < Repeats; round++)
        {
            foreach (var flash in groups.SelectMany(group => FlashesOfGroup(group, random)))
                yield return flash;
        }
    }

    /// <summary>One round for one group. Every flash shows something to each of its cells.</summary>
    private IEnumerable<Stimulus> FlashesOfGroup(List<CellImagePatches> group, SeededRandom random)
    {
        var showings = new List<ImagePatchShowing>();
        for (var index = 0; index < Patches; index++)
        {
            showings.Add(new ImagePatchShowing(index, IsDisc: false));
            showings.Add(new ImagePatchShowing(index, IsDisc: true));
        }

        // Each cell has its own order, so that the effect of its neighbours' stimuli averages out.
        var orders = group.ConvertAll(_ => random.Shuffled(showings));
        for (var turn = 0; turn < FlashesPerCell; turn++)
        {
            var flash = new Stimulus(FlashMs.Ms()) { Tail = GreyMs.Ms() };
            foreach (var (cell, order) in group.Zip(orders))
            {
                var showing = order[turn];
                flash = flash.And(cell.VisualFor(showing));
                flash = showing.Label(flash, cell.Unit);
            }
            yield return flash;
        }
    }

    /// <summary>A unit with what its models need to know of its receptive field.</summary>
    private sealed record MappedCell(int Unit, Gaussian2D Field, Polarity Polarity);
}
