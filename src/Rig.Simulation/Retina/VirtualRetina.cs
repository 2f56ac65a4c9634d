using Rig.Core;
using Rig.Core.Generators;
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

    // These have a value for each ganglion cell.
    private readonly float[] surroundLight;
    private readonly float[] surroundContrast;
    private readonly BiphasicFilter surroundFilter;

    private long stepCount;
    private bool hasSeenLight;

    /// <summary>Draws a ganglion cell for each soma.</summary>
    /// <param name="screen">Says where the display's pixels land on the retina.</param>
    /// <param name="settings">Gives the tissue's place, and the cells' sizes and flaws.</param>
    /// <param name="kinds">The kinds of cell, which are dealt out in turn. Each round has the other polarity.</param>
    /// <param name="somata">Where the cell bodies lie, relative to the tissue's centre.</param>
    /// <param name="random">Draws the cells and, later, their spikes.</param>
    public VirtualRetina(
        Screen screen,
        SimulationSettings settings,
        IReadOnlyList<CellKind> kinds,
        IReadOnlyList<PointUm> somata,
        SeededRandom random
    )
    {
        var fields = somata.Select(soma => DrawField(soma, settings, random)).ToList();
        Mosaic = new BipolarMosaic(screen, PixelsInView(screen, settings, fields));

        var firstRoundParity = random.Below(2);
        Cells = new GanglionCell[fields.Count];
        for (var i = 0; i < Cells.Length; i++)
        {
            var (position, diameterUm) = fields[i];
            var kind = kinds[i % kinds.Count];
            var round = i / kinds.Count;
            var isOn = int.IsOddInteger(round + firstRoundParity);
            Cells[i] = new GanglionCell(Mosaic, kind, isOn, position, diameterUm, settings, random.Fork($"cell {i}"));
        }

        surroundLight = new float[Cells.Length];
        surroundContrast = new float[Cells.Length];
        surroundFilter = new BiphasicFilter(Cells.Length);
    }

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

        for (var i = 0; i < Cells.Length; i++)
        {
            var spikeSeconds = Cells[i].Step(Seconds, Mosaic.Response, surroundFilter.Output[i]);
            if (spikeSeconds is not null)
                amplifier.AddSpike(i, spikeSeconds.Value);
        }
        stepCount++;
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
        var farthestXUm = 0.0;
        var farthestYUm = 0.0;
        foreach (var field in fields)
        {
            var fromCentre = field.Position - settings.Offset;
            farthestXUm = Math.Max(farthestXUm, Math.Abs(fromCentre.X));
            farthestYUm = Math.Max(farthestYUm, Math.Abs(fromCentre.Y));
        }

        var reachUm = GanglionCell.ReachUm(MaxDiameterScale * settings.FieldDiameterUm);
        var widthUm = 2 * (reachUm + farthestXUm);
        var heightUm = 2 * (reachUm + farthestYUm);
        return screen.Cover(settings.Offset, widthUm, heightUm).Pixels;
    }

    /// <summary>The place and size of a ganglion cell's centre.</summary>
    private readonly record struct ReceptiveField(PointUm Position, double DiameterUm);
}
