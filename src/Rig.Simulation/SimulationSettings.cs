using Rig.Core;
using Rig.Core.Settings;
using Rig.Simulation.Retina;

namespace Rig.Simulation;

/// <summary>The <c>[simulation]</c> table of a virtual rig: the truth that experiments have to find.</summary>
public sealed record SimulationSettings
{
    [Parameter("Ganglion cells on an array; a patch rig has one for each amplifier.", 0, 20_000)]
    public int Cells { get; init; } = 20;

    [Parameter(
        "The kinds of cell, dealt out in turn; by default linear and subunit on an array, and subunit under a pipette."
    )]
    public IReadOnlyList<CellKind>? Kinds { get; init; }

    [Parameter("Electrodes that have two of the cells, not one.", 0, 20_000)]
    public int SharedElectrodes { get; init; }

    [Parameter("Typical 2σ diameter of a receptive field's centre.", 60, 1000)]
    public double FieldDiameterUm { get; init; } = 200;

    [Parameter("A field's long axis is up to this many times its short one.", 1, 5)]
    public double Elongation { get; init; } = 1.2;

    [Parameter("SD of the logarithm of each bipolar cell's weight about the Gaussian.", 0, 2)]
    public double Unevenness { get; init; }

    [Parameter("At 1, a few seconds of firing at 30 spikes/s halve a cell's gain.", 0, 10)]
    public double Adaptation { get; init; }

    [Parameter("The share by which firing rates swing up and down over 90 s.", 0, 1)]
    public double RateDrift { get; init; }

    [Parameter("When the cells stop firing for good; never, if left out.", 0)]
    public double? CellsLostAtS { get; init; }

    [Parameter("Where the tissue lies in the picture.")]
    public PointUm Offset { get; init; }

    [Parameter("SD of the noise on each electrode.", 0, 1000)]
    public double NoiseUv { get; init; } = 8;

    [Parameter("How far a patched cell's field may lie from the offset.", 25, 10_000)]
    public double OffCentreUm { get; init; } = 150;

    [Parameter("SD of the noise in a pipette's current.", 0, 1000)]
    public double NoisePa { get; init; } = 4;

    [Parameter("The pipette's seal; drawn from 1500 to 4000 if left out.", 1, 100_000)]
    public double? SealMohm { get; init; }

    [Parameter("The pipette's access resistance; drawn from 8 to 14 if left out.", 1, 1000)]
    public double? AccessMohm { get; init; }

    [Parameter("A patched cell's capacitance; drawn from 25 to 45 if left out.", 1, 1000)]
    public double? CapacitancePf { get; init; }

    [Parameter("The display's light grows as drive to this power.", 0.3, 5)]
    public double DisplayGamma { get; init; } = 2.2;

    [Parameter("Compresses the display's bright end, so that it is no pure power law.", 0, 10)]
    public double DisplaySaturation { get; init; } = 0.2;

    [Parameter("From handing a frame to the display until its light.", 0, 200)]
    public double LatencyMs { get; init; } = 21;

    [Parameter("Share of frames that come a refresh late.", 0, 0.2)]
    public double LateFrameShare { get; init; } = 0.001;

    [Parameter("Share of frames that are never shown.", 0, 0.2)]
    public double SkippedFrameShare { get; init; }

    [Parameter("How the photodiode behaves.")]
    public PhotodiodeKind Photodiode { get; init; }

    [Parameter("When the photodiode falls off the marker; never, if left out.", 0)]
    public double? PhotodiodeFailsAtS { get; init; }
}
