using Rig.Core;
using Rig.Core.Settings;
using Rig.Experiments.Analyses;
using Rig.Models.Fields;
using Rig.Models.Images;
using Rig.Recordings.Figures;
using Rig.Stimuli.Images;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Protocols;

/// <param name="Groups">Sets of cells that shared their trials.</param>
public sealed record CellsTested(int Cells, int Groups);

[Protocol(
    "image-against-disc",
    "Flashes, on each mapped cell, the patches that best tell subunits from linear summation, and their equivalent discs."
)]
public sealed record ImageAgainstDisc : Protocol<CellsTested>, IImageSettings, ICheckedSettings, IAnalysis
{
    [Parameter(ImageSettings.ImagesHelp, IsPath = true)]
    public string? Images { get; init; }

    [Parameter(ImageSettings.EncodingHelp)]
    public ImageEncoding Encoding { get; init; }

    [Parameter("The most images to draw patches from.", 1, 200)]
    public int ImageCount { get; init; } = 6;

    [Parameter("Size of an image's pixel on the retina.", 0.5, 100)]
    public double ImageUmPerPx { get; init; } = 6.6;

    [Parameter("SD of each image's contrast, before clipping at ±100%.", 0.01, 2)]
    public double Contrast { get; init; } = 0.5;

    [Parameter("Patches tried on each cell's models.", 1, 100_000)]
    public int Candidates { get; init; } = 3000;

    [Parameter("Patches shown to each cell.", 1, 1000)]
    public int Patches { get; init; } = 8;

    [Parameter("Flashes of each patch, and of each disc.", 1, 1000)]
    public int Repeats { get; init; } = 5;

    [Parameter("Length of a flash.", 1, 60_000)]
    public double FlashMs { get; init; } = 200;

    [Parameter("Background after each flash.", 0, 60_000)]
    public double GreyMs { get; init; } = 800;

    [Parameter("Spikes are counted for this long from the onset.", 1, 60_000)]
    public double WindowMs { get; init; } = 250;

    [Parameter("Cells whose centres are at least this far apart share a trial.", 0, 100_000)]
    public double SeparationUm { get; init; } = 500;

    public IEnumerable<(string Property, string Cause)> Problems()
    {
        if (WindowMs > FlashMs + GreyMs)
            yield return (nameof(WindowMs), "window_ms must not be longer than flash_ms and grey_ms together");
        if (Patches > Candidates)
            yield return (nameof(Patches), "patches must not be more than candidates");
    }

    // Its image patches were chosen for the online units, whose ids mean nothing among others.
    bool IAnalysis.HoldsForOtherUnits => false;

    Findings IAnalysis.Analyse(TrialSet set) => ImageDiscComparison.Analyse(set.Trials, set.Units, WindowMs.Ms());

    protected override async Task<CellsTested> Run(Experiment rig)
    {
        var fields = rig.IsPreview
            ? [(0, new Gaussian2D(rig.Centre, 50, 50, 0), Polarity.On)]
            : rig.Fields.Select(field => (Unit: field.Key, field.Value.Shape, field.Value.Polarity)).ToList();
        if (fields.Count == 0)
        {
            rig.Choose(
                "Show no patches",
                "No unit has a good receptive field. Map the fields first, with checkerboard-noise."
            );
            return new CellsTested(0, 0);
        }
        var (images, random) = (this.Load(rig, ImageCount), rig.Random);
        var library = await rig.Compute(_ => new PatchLibrary(
            images,
            image => ImageContrast.WithSd(image, Contrast),
            ImageUmPerPx
        ));
        var cells = await rig.Compute(_ =>
            fields.ConvertAll(field =>
            {
                var apertureUm = 4 * field.Shape.SigmaUm;
                var candidates = library.Draw(
                    new PatchModel(field.Shape, apertureUm, ImageUmPerPx, field.Polarity),
                    Candidates,
                    random.Fork($"unit {field.Unit}")
                );
                return new Cell(
                    field.Unit,
                    field.Shape.Centre,
                    apertureUm,
                    [.. candidates.OrderByDescending(patch => patch.Difference).Take(Patches)]
                );
            })
        );
        var groups = Group(cells);
        Explain(rig, library, groups);

        // Groups take turns within each repeat, so that a slow drift touches them all alike.
        var flashes = Enumerable
            .Range(0, Repeats)
            .SelectMany(_ => groups.SelectMany(group => Flashes(rig, library, group)));
        var trials = new List<Trial>();
        await foreach (var trial in rig.PresentEach(flashes, repeatFaults: true))
        {
            trials.Add(trial);
            rig.Status = $"flash {trials.Count} of {2 * Patches * Repeats * groups.Count}";
            if (!rig.IsPreview && trials.Count % (2 * Patches * groups.Count) == 0)
                rig.Report(ImageDiscComparison.Analyse(trials, cells.Select(cell => cell.Unit), WindowMs.Ms()));
        }
        return new CellsTested(cells.Count, groups.Count);
    }

    private List<List<Cell>> Group(List<Cell> cells)
    {
        bool Clash(Cell a, Cell b) =>
            a.Centre.DistanceTo(b.Centre) < Math.Max(SeparationUm, (a.ApertureUm + b.ApertureUm) / 2);
        var groups = new List<List<Cell>>();
        // Placing the most crowded cells first needs the fewest groups.
        foreach (var cell in cells.OrderByDescending(cell => cells.Count(other => Clash(cell, other))))
        {
            if (groups.Find(group => !group.Exists(other => Clash(cell, other))) is { } free)
                free.Add(cell);
            else
                groups.Add([cell]);
        }
        return groups;
    }

    private void Explain(Experiment rig, PatchLibrary library, List<List<Cell>> groups)
    {
        var findings = new Findings();
        foreach (var group in groups)
            rig.Choose(
                $"Stimulate units {string.Join(", ", group.Select(cell => cell.Unit).Order())} together",
                $"Their centres are at least {SeparationUm} µm apart."
            );
        foreach (var cell in groups.SelectMany(group => group).OrderBy(cell => cell.Unit))
        {
            foreach (var (rank, patch) in cell.Patches.Index())
            {
                var (subunit, linear, disc) = patch.Prediction;
                rig.Choose(
                    $"Flash patch {rank} ({patch}) on {cell.Centre}, {cell.ApertureUm:0} µm wide, and a disc of contrast {disc:0.00}",
                    $"It ranks {rank + 1} of {Candidates} by how much the models differ: subunits predict {subunit:0.000}, linear summation {linear:0.000}.",
                    new
                    {
                        cell.Centre,
                        cell.ApertureUm,
                        Subunit = subunit,
                        Linear = linear,
                        DiscContrast = disc,
                    },
                    cell.Unit
                );
            }
            findings.Show(cell.Unit, () => new Figure("The most telling patch", "x (µm)", "y (µm)", [])
                {
                    Map = library.Map(cell.Patches[0], cell.ApertureUm, cell.Centre),
                    EqualScales = true,
                    Caption = $"From {cell.Patches[0]}.",
                });
        }
        rig.Report(findings);
    }

    private IEnumerable<Stimulus> Flashes(Experiment rig, PatchLibrary library, List<Cell> group)
    {
        // Each cell has its own order, so that what its neighbours get cannot be mistaken for its own response.
        var orders = group.ConvertAll(_ => rig.Random.Shuffled(Enumerable.Range(0, 2 * Patches)));
        for (var turn = 0; turn < 2 * Patches; turn++)
        {
            var flash = new Stimulus(FlashMs.Ms()) { Tail = GreyMs.Ms() };
            foreach (var (cell, order) in group.Zip(orders))
            {
                var (index, disc) = (order[turn] / 2, order[turn] % 2 == 1);
                var visual = disc
                    ? new Spot(cell.ApertureUm, cell.Patches[index].Prediction.DiscContrast)
                    : library.Show(cell.Patches[index], cell.ApertureUm);
                flash = ImageDiscComparison.Label(flash.And(visual.At(cell.Centre)), cell.Unit, index, disc);
            }
            yield return flash;
        }
    }

    private sealed record Cell(int Unit, PointUm Centre, double ApertureUm, Patch[] Patches);
}
