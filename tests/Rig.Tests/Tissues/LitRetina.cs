using Rig.Core;
using Rig.Core.Devices;
using Rig.Core.Generators;
using Rig.Core.Rigs;
using Rig.Simulation;
using Rig.Simulation.Retina;
using Rig.Stimuli.Rendering;

namespace Rig.Tests.Tissues;

/// <summary>A virtual retina under uniform light, with the time of every spike.</summary>
internal sealed class LitRetina : IVirtualAmplifier
{
    public LitRetina(TissueKind tissue, IReadOnlyList<PointUm> somata, long seed)
    {
        var display = new DisplayDescription
        {
            WidthPx = 100,
            HeightPx = 100,
            UmPerPx = 12,
            RefreshHz = 60,
        };
        Cells = new BareCells(somata);
        Retina = new VirtualRetina(
            new Screen(display, display.RefreshHz),
            new SimulationSettings { Tissue = tissue },
            [CellKind.Linear, CellKind.Subunit],
            Cells,
            new SeededRandom(seed)
        );
        SpikesSeconds = [.. somata.Select(_ => new List<double>())];
    }

    public VirtualRetina Retina { get; }

    public List<double>[] SpikesSeconds { get; }

    public RecordedCells Cells { get; }

    public IReadOnlyList<Channel> Channels => [];

    public IReadOnlyList<PointUm> ElectrodePositions => [];

    /// <summary>Shows a contrast for each frame of a flicker. It may be called only once.</summary>
    public void Show(double[] contrasts)
    {
        var light = new float[Retina.Mosaic.CellCount];
        for (var frame = 0; frame < contrasts.Length; frame++)
        {
            Array.Fill(light, (float)(0.5 * (1 + contrasts[frame])));
            Retina.Illuminate(light);
            while (Retina.Seconds < (frame + 1) / TissueMeasures.FlickerHz)
                Retina.Step(this);
        }
    }

    public void AddSpike(int cell, double seconds) => SpikesSeconds[cell].Add(seconds);

    public RecordedCells DrawCells(SeededRandom cellRandom) => throw new NotSupportedException();

    public void Use(RecordedCells newCells) => throw new NotSupportedException();

    public void Fill(SampleBlock block) => throw new NotSupportedException();

    private sealed record BareCells(IReadOnlyList<PointUm> Somata) : RecordedCells(Somata)
    {
        public override TrueCell Describe(int cell, TrueCell fromRetina) => fromRetina;
    }
}
