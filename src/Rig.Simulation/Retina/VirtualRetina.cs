using Rig.Core;
using Rig.Core.Generators;
using Rig.Simulation.Physiology;
using Rig.Stimuli.Rendering;

namespace Rig.Simulation.Retina;

/// <summary>A simulated retina, which takes light and gives the spike times of its ganglion cells.</summary>
/// <remarks>
/// The ganglion cells share one <see cref="BipolarMosaic"/>, which covers only as much of the display as they can see.
/// Their centres sum the bipolar cells' responses at every step. Their surrounds are wide but linear, so each sums the
/// light only when it changes, and the one resulting signal is then filtered as a bipolar cell's would be.
/// </remarks>
internal sealed class VirtualRetina
{
    /// <summary>The time by which each call of <see cref="Step"/> advances the retina.</summary>
    public const double StepSeconds = 0.002;

    // How far a receptive field's centre may lie from its soma, in x and in y.
    private const double FieldScatterUm = 15;

    // The range of the cells' diameters, as multiples of the typical one.
    private const double MinDiameterScale = 0.85;
    private const double MaxDiameterScale = 1.2;

    // In realistic tissue: the spread of diameters within a type, and the flaws that the rig's file leaves alone. The
    // first three give the sizes, elongation and unevenness of the models that were fitted to real cells.
    private const double DiameterLogSd = 0.1;
    private const double RealisticElongation = 1.6;
    private const double RealisticUnevenness = 1.7;
    private const double RealisticAdaptation = 0.5;
    private const double RealisticRateDrift = 0.1;

    // These have a value for each ganglion cell.
    private readonly float[] surroundLight;
    private readonly float[] surroundContrast;
    private readonly BiphasicFilter surroundFilter;

    // Null in clean tissue.
    private readonly SharedNoise? sharedNoise;

    private long stepCount;
    private bool hasSeenLight;

    /// <summary>Draws a ganglion cell for each soma.</summary>
    /// <param name="screen">Says where the display's pixels land on the retina.</param>
    /// <param name="settings">Gives the tissue's place, and the cells' sizes and flaws.</param>
    /// <param name="kinds">The kinds of cell, which are dealt out in turn. Each round has the other polarity.</param>
    /// <param name="recorded">Gives the somata, and their types if those are settled already.</param>
    /// <param name="random">Draws the cells and, later, their spikes.</param>
    public VirtualRetina(
        Screen screen,
        SimulationSettings settings,
        IReadOnlyList<CellKind> kinds,
        RecordedCells recorded,
        SeededRandom random
    )
    {
        Offset = settings.Offset;
        var fields = recorded.Somata.Select(soma => DrawField(soma, settings, random)).ToList();
        var types = recorded.Types ?? CellType.Deal(kinds, fields.Count, random);
        if (settings.IsRealistic)
        {
            settings = WithRealisticFlaws(settings);
            for (var i = 0; i < fields.Count; i++)
            {
                var typicalUm = settings.FieldDiameterUm * types[i].DiameterScale;
                fields[i] = fields[i] with { DiameterUm = random.LogNormal(typicalUm, DiameterLogSd) };
            }
            sharedNoise = new SharedNoise(fields.Select(field => field.Position), random.Fork("shared noise"));
        }
        Mosaic = new BipolarMosaic(screen, PixelsInView(screen, settings, fields));

        Cells = new GanglionCell[fields.Count];
        for (var i = 0; i < Cells.Length; i++)
        {
            var (position, diameterUm) = fields[i];
            Cells[i] = new GanglionCell(Mosaic, types[i], position, diameterUm, settings, random.Fork($"cell {i}"));
        }

        surroundLight = new float[Cells.Length];
        surroundContrast = new float[Cells.Length];
        surroundFilter = new BiphasicFilter(Cells.Length);
    }

    /// <summary>Where the tissue's centre lies in the picture.</summary>
    public PointUm Offset { get; }

    /// <summary>The bipolar cells, which all the ganglion cells share.</summary>
    public BipolarMosaic Mosaic { get; }

    /// <summary>The ganglion cells, in the order of their somata.</summary>
    public GanglionCell[] Cells { get; }

    /// <summary>The time up to which the retina has been simulated, counted from sample 0.</summary>
    public double Seconds => stepCount * StepSeconds;

    /// <summary>Sets the clock of a retina that has not yet been stepped to that of the one that it replaces.</summary>
    public void TakeOverFrom(VirtualRetina earlier) => stepCount = earlier.stepCount;

    /// <summary>Sets the light, as <see cref="BipolarMosaic.Pool"/> gave it. It holds until the next call.</summary>
    public void Illuminate(ReadOnlySpan<float> pooled)
    {
        Mosaic.Illuminate(pooled);
        for (var i = 0; i < Cells.Length; i++)
            surroundLight[i] = Cells[i].SurroundLight(Mosaic);
        hasSeenLight = true;
    }

    /// <summary>Advances every cell by <see cref="StepSeconds"/>, and passes any spikes to an amplifier.</summary>
    public void Step(IVirtualAmplifier amplifier)
    {
        Mosaic.Step();
        if (hasSeenLight)
        {
            for (var i = 0; i < Cells.Length; i++)
                surroundContrast[i] = (float)((surroundLight[i] / Mosaic.AdaptedLight) - 1);
        }
        surroundFilter.Step(surroundContrast);
        sharedNoise?.Step();

        for (var i = 0; i < Cells.Length; i++)
        {
            var noise = sharedNoise?.ContrastAt(i) ?? 0;
            var spikeSeconds = Cells[i].Step(Seconds, Mosaic.Response, surroundFilter.Output[i], noise);
            if (spikeSeconds is not null)
                amplifier.AddSpike(i, spikeSeconds.Value);
        }
        stepCount++;
    }

    private static SimulationSettings WithRealisticFlaws(SimulationSettings given)
    {
        var clean = new SimulationSettings();
        return given with
        {
            Elongation = given.Elongation == clean.Elongation ? RealisticElongation : given.Elongation,
            Unevenness = given.Unevenness == clean.Unevenness ? RealisticUnevenness : given.Unevenness,
            Adaptation = given.Adaptation == clean.Adaptation ? RealisticAdaptation : given.Adaptation,
            RateDrift = given.RateDrift == clean.RateDrift ? RealisticRateDrift : given.RateDrift,
        };
    }

    private static ReceptiveField DrawField(PointUm soma, SimulationSettings settings, SeededRandom random)
    {
        var scatterXUm = random.Uniform(-FieldScatterUm, FieldScatterUm);
        var scatterYUm = random.Uniform(-FieldScatterUm, FieldScatterUm);
        var position = soma + settings.Offset + new PointUm(scatterXUm, scatterYUm);
        var diameterUm = settings.FieldDiameterUm * random.Uniform(MinDiameterScale, MaxDiameterScale);
        return new ReceptiveField(position, diameterUm);
    }

    /// <summary>Returns the pixels of a rectangle around the tissue's centre that holds every surround.</summary>
    private static PixelRect PixelsInView(Screen screen, SimulationSettings settings, List<ReceptiveField> fields)
    {
        var largestUm = MaxDiameterScale * settings.FieldDiameterUm;
        var farthestXUm = 0.0;
        var farthestYUm = 0.0;
        foreach (var field in fields)
        {
            largestUm = Math.Max(largestUm, field.DiameterUm);
            var fromCentre = field.Position - settings.Offset;
            farthestXUm = Math.Max(farthestXUm, Math.Abs(fromCentre.X));
            farthestYUm = Math.Max(farthestYUm, Math.Abs(fromCentre.Y));
        }

        var reachUm = GanglionCell.ReachUm(largestUm);
        var widthUm = 2 * (reachUm + farthestXUm);
        var heightUm = 2 * (reachUm + farthestYUm);
        return screen.Cover(settings.Offset, widthUm, heightUm).Pixels;
    }

    /// <summary>The place and size of a ganglion cell's centre.</summary>
    private readonly record struct ReceptiveField(PointUm Position, double DiameterUm);
}
