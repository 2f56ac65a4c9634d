namespace Rig.Signals.Detection;

/// <summary>How a <see cref="SpikeDetector"/> finds spikes. The defaults suit sparse and dense arrays alike.</summary>
public sealed record DetectorOptions
{
    /// <summary>
    /// The lower edge of the band-pass filter, which removes field potentials and drift. It may be from 50 Hz to half
    /// the high cut-off.
    /// </summary>
    public double LowCutHz { get; init; } = 300;

    /// <summary>
    /// The upper edge of the band-pass filter, at least 100 Hz. It is lowered to 0.45 of the sample rate if it is
    /// above that.
    /// </summary>
    public double HighCutHz { get; init; } = 3000;

    /// <summary>How far below zero a trough must reach, in SDs of its channel's noise.</summary>
    public double ThresholdSd { get; init; } = 5;

    /// <summary>
    /// Whether the mean of the good electrodes is subtracted from each, which removes the artefacts that they share.
    /// It is only subtracted while at least 32 electrodes are good.
    /// </summary>
    public bool CommonReference { get; init; } = true;

    /// <summary>
    /// Simultaneous troughs on electrodes this close are one spike. By default it is 1.5 times the array's pitch,
    /// which on a grid reaches the eight neighbours, kept between 50 and 300 µm.
    /// </summary>
    public double? MergeRadiusUm { get; init; }

    /// <summary>Troughs this close in time count as simultaneous. It may be up to 2 ms.</summary>
    public double MergeWindowMs { get; init; } = 0.2;

    /// <summary>A channel is saturated when it reaches this many converter steps, of either sign.</summary>
    public int SaturationSteps { get; init; } = 32_700;

    /// <summary>
    /// How much of the filtered voltage the detector keeps, up to 100 ms. Detection itself needs none. The sorter,
    /// which cuts waveforms from it, sets its own value.
    /// </summary>
    public double HistoryMs { get; init; }

    /// <summary>
    /// Whether troughs are kept while the filter rings after a large spike. The sorter wants them, since it subtracts
    /// the ringing, and a real spike may lie under it.
    /// </summary>
    internal bool KeepsRinging { get; init; }
}
