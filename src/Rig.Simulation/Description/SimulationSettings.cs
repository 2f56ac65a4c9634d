using Rig.Core;
using Rig.Core.Settings;
using Rig.Simulation.Retina;

namespace Rig.Simulation;

/// <summary>
/// The <c>[simulation]</c> table of a virtual rig's file: the true properties of the retina, the electrodes and the
/// display. Experiments cannot read it, and have to measure these things as they would on a real rig.
/// </summary>
public sealed record SimulationSettings
{
    /// <summary>
    /// Whether the tissue is clean, or as hard as a real retina. In realistic tissue, <see cref="Elongation"/>,
    /// <see cref="Unevenness"/>, <see cref="Adaptation"/> and <see cref="RateDrift"/> have realistic values unless they
    /// are set to something other than their defaults.
    /// </summary>
    [Parameter("Clean tissue, or cells, spikes and noise that are distributed like real ones.")]
    public TissueKind Tissue { get; init; }

    /// <summary>
    /// Whether the truth lists the sample of every spike. The lists grow for as long as the rig runs.
    /// </summary>
    [Parameter("Lists the sample of each cell's every spike in truth.json.")]
    public bool TrueSpikes { get; init; }

    /// <summary>
    /// The number of cells that answer light. In clean tissue each lies near an electrode, and they share electrodes if
    /// there are too few. In realistic tissue they are the ones that the array sees well, among fainter ones.
    /// </summary>
    [Parameter("Ganglion cells on an array; a patch rig has one for each amplifier.", 0, 20_000)]
    public int Cells { get; init; } = 20;

    /// <summary>
    /// The kinds of cell, or null for the default. The list is repeated until every cell has a kind, and the polarity
    /// changes between ON and OFF with each repeat.
    /// </summary>
    [Parameter(
        "The kinds of cell, dealt out in turn; by default linear and subunit on an array, and subunit under a pipette."
    )]
    public IReadOnlyList<CellKind>? Kinds { get; init; }

    /// <summary>
    /// How many cells are put at an electrode that has one already, so that spike sorting must separate them.
    /// Realistic tissue ignores it, since its cells lie anywhere.
    /// </summary>
    [Parameter("Electrodes that have two of the cells, not one.", 0, 20_000)]
    public int SharedElectrodes { get; init; }

    /// <summary>The typical diameter, in µm. In clean tissue each cell's own is 0.85 to 1.2 times this.</summary>
    [Parameter("Typical 2σ diameter of a receptive field's centre.", 60, 1000)]
    public double FieldDiameterUm { get; init; } = 200;

    /// <summary>
    /// The greatest ratio of the axes. Each cell's own is drawn from 1 to this, except that an orientation-selective
    /// cell's is always 4.
    /// </summary>
    [Parameter("A field's long axis is up to this many times its short one.", 1, 5)]
    public double Elongation { get; init; } = 1.2;

    /// <summary>
    /// How irregular the receptive fields' centres are. At 0 they are smooth Gaussians, and at 0.5 a typical weight is
    /// off by a factor of 1.6.
    /// </summary>
    [Parameter("SD of the logarithm of each bipolar cell's weight about the Gaussian.", 0, 2)]
    public double Unevenness { get; init; }

    /// <summary>
    /// The strength of gain control, with 0 for none. A cell's drive is divided by 1 + this × its recent rate ÷ 30 Hz,
    /// where the rate is averaged with a time constant of 3 s.
    /// </summary>
    [Parameter("At 1, a few seconds of firing at 30 spikes/s halve a cell's gain.", 0, 10)]
    public double Adaptation { get; init; }

    /// <summary>
    /// The depth of a slow sinusoidal change in firing rate, with a random phase for each cell. At 0.2, rates swing
    /// between 80% and 120%.
    /// </summary>
    [Parameter("The share by which firing rates swing up and down over 90 s.", 0, 1)]
    public double RateDrift { get; init; }

    /// <summary>
    /// The time in seconds from the first sample at which every cell's firing rate falls to 0, or null for never.
    /// </summary>
    [Parameter("When the cells stop firing for good; never, if left out.", 0)]
    public double? CellsLostAtS { get; init; }

    /// <summary>
    /// The position of the tissue's centre, in µm from the origin of the stimuli. The array's own coordinates do not
    /// show it, so an experiment has to find it.
    /// </summary>
    [Parameter("Where the tissue lies in the picture.")]
    public PointUm Offset { get; init; }

    /// <summary>
    /// The SD of an array's white noise, in µV. Mains hum of 15 µV at 50 Hz is always added to it. In realistic tissue
    /// it is the SD from 300 to 3000 Hz, faint cells included.
    /// </summary>
    [Parameter("SD of the noise on each electrode.", 0, 1000)]
    public double NoiseUv { get; init; } = 8;

    /// <summary>
    /// The radius, in µm, of the disc around <see cref="Offset"/> in which a patched cell's field is placed at random.
    /// </summary>
    [Parameter("How far a patched cell's field may lie from the offset.", 25, 10_000)]
    public double OffCentreUm { get; init; } = 150;

    /// <summary>
    /// The SD of the white noise, in pA, before the amplifier's 4 kHz filter. It applies when cell-attached and in
    /// voltage clamp.
    /// </summary>
    [Parameter("SD of the noise in a pipette's current.", 0, 1000)]
    public double NoisePa { get; init; } = 4;

    /// <summary>The resistance of the seal in MΩ, or null to draw one for each cell.</summary>
    [Parameter("The pipette's seal; drawn from 1500 to 4000 if left out.", 1, 100_000)]
    public double? SealMohm { get; init; }

    /// <summary>
    /// The series resistance from the pipette into the cell in MΩ, or null to draw one for each cell.
    /// </summary>
    [Parameter("The pipette's access resistance; drawn from 8 to 14 if left out.", 1, 1000)]
    public double? AccessMohm { get; init; }

    /// <summary>The capacitance of the membrane in pF, or null to draw one for each cell.</summary>
    [Parameter("A patched cell's capacitance; drawn from 25 to 45 if left out.", 1, 1000)]
    public double? CapacitancePf { get; init; }

    /// <summary>
    /// The display's true gamma, which the rig's calibration has to undo. It does not apply in pattern mode, where the
    /// light is linear.
    /// </summary>
    [Parameter("The display's light grows as drive to this power.", 0.3, 5)]
    public double DisplayGamma { get; init; } = 2.2;

    /// <summary>
    /// The saturation s, with 0 for none. If the power law alone gives the light p, from 0 to 1, then the display gives
    /// p (1 + s) ÷ (1 + s p).
    /// </summary>
    [Parameter("Compresses the display's bright end, so that it is no pure power law.", 0, 10)]
    public double DisplaySaturation { get; init; } = 0.2;

    /// <summary>The display's delay, in ms. The retina and the photodiode both see it.</summary>
    [Parameter("From handing a frame to the display until its light.", 0, 200)]
    public double LatencyMs { get; init; } = 21;

    /// <summary>
    /// The probability, at each refresh, that the next frame is held back and the old one stays. The first five frames
    /// are never late.
    /// </summary>
    [Parameter("Share of frames that come a refresh late.", 0, 0.2)]
    public double LateFrameShare { get; init; } = 0.001;

    /// <summary>
    /// The probability that a frame is drawn but lost, so that the old one stays in its place. Later frames keep their
    /// times.
    /// </summary>
    [Parameter("Share of frames that are never shown.", 0, 0.2)]
    public double SkippedFrameShare { get; init; }

    /// <summary>The kind of sensor on the frame marker. The default is fast and nearly free of noise.</summary>
    [Parameter("How the photodiode behaves.")]
    public PhotodiodeKind Photodiode { get; init; }

    /// <summary>
    /// The time in seconds from the first sample after which the photodiode sees only darkness, or null for never. The
    /// retina still sees the display.
    /// </summary>
    [Parameter("When the photodiode falls off the marker; never, if left out.", 0)]
    public double? PhotodiodeFailsAtS { get; init; }

    /// <summary>
    /// The share of the samples that never reach Rig, in gaps at random times. The first two seconds are spared, so
    /// that a run can start. The retina goes on seeing the display meanwhile.
    /// </summary>
    [Parameter("Share of the samples that are lost.", 0, 0.5)]
    public double LostShare { get; init; }

    /// <summary>The length of each of those gaps in ms, rounded up to whole blocks of samples.</summary>
    [Parameter("Length of each gap in which samples are lost.", 1, 60_000)]
    public double LostMs { get; init; } = 100;

    /// <summary>The electrodes or amplifier inputs that give only zeros, counted from 0, or null for none.</summary>
    [Parameter("Channels that carry no signal, counted from 0.", 0)]
    public IReadOnlyList<int>? DeadChannels { get; init; }

    /// <summary>The time in seconds from the first sample at which those channels die.</summary>
    [Parameter("When the dead channels die.", 0)]
    public double DeadAtS { get; init; }

    /// <summary>
    /// The electrodes or amplifier inputs that go to the top of their range together at random times, or null for none.
    /// The first two seconds are spared.
    /// </summary>
    [Parameter("Channels that saturate now and then, counted from 0.", 0)]
    public IReadOnlyList<int>? SaturatedChannels { get; init; }

    /// <summary>The share of the time for which those channels are saturated.</summary>
    [Parameter("Share of the time for which those channels are saturated.", 0, 1)]
    public double SaturatedShare { get; init; } = 0.2;

    /// <summary>The length of each saturated stretch, in ms.</summary>
    [Parameter("Length of each saturated stretch.", 0.1, 60_000)]
    public double SaturatedMs { get; init; } = 100;

    /// <summary>
    /// A file for rehearsing faults, or null for none. While it exists and holds the word <c>source</c>,
    /// <c>photodiode</c> or <c>stage</c>, that device fails. It is looked at five times a second.
    /// </summary>
    [Parameter(
        "While this file holds the word source, photodiode or stage, that device fails.",
        IsPath = true,
        MayBeMissing = true
    )]
    public string? UnplugFile { get; init; }

    /// <summary>Whether the tissue is realistic.</summary>
    internal bool IsRealistic => Tissue == TissueKind.Realistic;
}
