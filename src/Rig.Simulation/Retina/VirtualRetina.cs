using Rig.Core;
using Rig.Core.Generators;
using Rig.Stimuli.Rendering;

namespace Rig.Simulation.Retina;

/// <summary>Ganglion cells over a mosaic of bipolar cells. Light goes in, and spike times come out.</summary>
internal sealed class VirtualRetina
{
    public const double StepSeconds = 0.002;

    private readonly float[] surroundLight;
    private readonly float[] surroundContrast;
    private readonly BiphasicFilter surroundFilter;
    private long steps;
    private bool lit;

    /// <param name="somata">Where the cell bodies are, relative to the tissue.</param>
    public VirtualRetina(
        Screen screen,
        SimulationSettings settings,
        IReadOnlyList<CellKind> kinds,
        IReadOnlyList<PointUm> somata,
        SeededRandom random
    )
    {
        var plans = somata
            .Select(soma =>
                (
                    Position: soma + settings.Offset + new PointUm(random.Uniform(-15, 15), random.Uniform(-15, 15)),
                    DiameterUm: settings.FieldDiameterUm * random.Uniform(0.85, 1.2)
                )
            )
            .ToList();
        var reachUm = GanglionCell.ReachUm(1.2 * settings.FieldDiameterUm);
        double Span(Func<PointUm, double> axis) =>
            (2 * reachUm)
            + (2 * plans.Select(p => Math.Abs(axis(p.Position - settings.Offset))).DefaultIfEmpty().Max());
        Mosaic = new BipolarMosaic(screen, screen.Cover(settings.Offset, Span(p => p.X), Span(p => p.Y)).Pixels);
        var firstIsOn = random.Below(2);
        Cells =
        [
            .. plans.Select(
                (plan, i) =>
                    new GanglionCell(
                        Mosaic,
                        kinds[i % kinds.Count],
                        ((i / kinds.Count) + firstIsOn) % 2 == 1,
                        plan.Position,
                        plan.DiameterUm,
                        settings,
                        random.Fork($"cell {i}")
                    )
            ),
        ];
        (surroundLight, surroundContrast, surroundFilter) = (
            new float[Cells.Length],
            new float[Cells.Length],
            new BiphasicFilter(Cells.Length)
        );
    }

    public BipolarMosaic Mosaic { get; }

    public GanglionCell[] Cells { get; }

    /// <summary>The time up to which it has lived.</summary>
    public double Seconds => steps * StepSeconds;

    /// <summary>Changes the light, as pooled by <see cref="BipolarMosaic.Pool"/>.</summary>
    public void Illuminate(ReadOnlySpan<float> pooled)
    {
        Mosaic.Illuminate(pooled);
        for (var i = 0; i < Cells.Length; i++)
            surroundLight[i] = Cells[i].SurroundLight(Mosaic);
        lit = true;
    }

    public void Step(IVirtualAmplifier amplifier)
    {
        Mosaic.Step();
        for (var i = 0; lit && i < Cells.Length; i++)
            surroundContrast[i] = (float)((surroundLight[i] / Mosaic.AdaptedLight) - 1);
        surroundFilter.Step(surroundContrast);
        for (var i = 0; i < Cells.Length; i++)
        {
            if (Cells[i].Step(Seconds, Mosaic.Response, surroundFilter.Output[i]) is { } spikeSeconds)
                amplifier.Spike(i, spikeSeconds);
        }
        steps++;
    }
}
