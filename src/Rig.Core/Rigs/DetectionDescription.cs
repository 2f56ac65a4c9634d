using Rig.Core.Settings;

namespace Rig.Core.Rigs;

/// <summary>The <c>[detection]</c> table of a rig file: how spikes are found on an electrode array.</summary>
public sealed record DetectionDescription
{
    /// <summary>How deep a trough must be, in SDs of its channel's noise; null for the detector's own 5.</summary>
    [Parameter("Spike threshold in units of each channel's noise.", min: 2, max: 50)]
    public double? ThresholdSd { get; init; }

    /// <summary>The frequency in Hz below which slow potentials are removed; null for the detector's own 300.</summary>
    [Parameter("Lower edge of the band-pass filter.", min: 10, max: 1500)]
    public double? LowCutHz { get; init; }

    /// <summary>
    /// The frequency in Hz above which noise is removed; null for the detector's own 3,000. The detector uses at most
    /// 0.45 times the sample rate.
    /// </summary>
    [Parameter("Upper edge of the band-pass filter.", min: 2000, max: 20000)]
    public double? HighCutHz { get; init; }

    /// <summary>Whether spikes are sorted as they come. Sorting first needs <see cref="LearnS"/> to learn.</summary>
    [Parameter("Sorts spikes into units; otherwise each active electrode is one unit.")]
    public bool Sort { get; init; } = true;

    /// <summary>The seconds of activity from which the sorter learns its units. It matters only with sorting.</summary>
    [Parameter("How long the sorter listens before it gives spikes their units.", min: 1, max: 3600)]
    public double LearnS { get; init; } = 30;

    /// <summary>Whether the mean of the good electrodes is subtracted from each, if there are at least 32.</summary>
    [Parameter("Subtract what all electrodes share.")]
    public bool CommonReference { get; init; } = true;
}
