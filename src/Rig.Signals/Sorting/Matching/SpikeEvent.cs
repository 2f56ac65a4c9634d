namespace Rig.Signals.Sorting;

/// <summary>A trough that may be a spike, for the few milliseconds in which it is being worked on.</summary>
/// <remarks>
/// The objects are used again, so nothing may keep one once the <see cref="EventList"/> has let it go.
/// </remarks>
internal sealed class SpikeEvent
{
    /// <summary>The electrode on which it was detected.</summary>
    public int Channel { get; private set; }

    /// <summary>When it was detected.</summary>
    public long Sample { get; private set; }

    /// <summary>Its filtered voltage when it was detected, which is negative.</summary>
    public float DetectedUv { get; private set; }

    /// <summary>0 for the detector's own event, and one more for each spike that was subtracted to find it.</summary>
    public int Generation { get; private set; }

    /// <summary>It has no fit yet, or a spike near it has changed since its last.</summary>
    public bool NeedsFit { get; set; }

    /// <summary>It has been fitted at least once.</summary>
    public bool HasBeenFitted { get; set; }

    /// <summary>The time of its trough once the spikes around it are subtracted, to a fraction of a sample.</summary>
    public double TroughSample { get; set; }

    /// <summary>The voltage of that trough; 0 if too little is left of it to be a spike.</summary>
    public float TroughUv { get; set; }

    /// <summary>It may be only the filter's ringing after a large spike that no template explains.</summary>
    public bool MayBeRinging { get; set; }

    /// <summary>Its features in µV, less the spikes around it.</summary>
    public float[] Features { get; } = new float[FeatureMath.MaxCount];

    /// <summary>Its features at its first fit, when no shallower spike near it had been subtracted.</summary>
    public float[] FirstFeatures { get; } = new float[FeatureMath.MaxCount];

    /// <summary>The template that explains it best, if any does.</summary>
    public TemplateMatch Match { get; set; }

    /// <summary>The next event that was detected on the same electrode.</summary>
    public SpikeEvent? NextOnChannel { get; set; }

    /// <summary>Makes it a new event.</summary>
    public void Reset(int channel, long sample, float detectedUv, int generation)
    {
        Channel = channel;
        Sample = sample;
        DetectedUv = detectedUv;
        Generation = generation;
        NeedsFit = true;
        HasBeenFitted = false;
        TroughSample = sample;
        TroughUv = detectedUv;
        MayBeRinging = false;
        Match = default;
    }
}
