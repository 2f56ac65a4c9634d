namespace Rig.Simulation;

/// <summary>The light sensors, and kinds of light, that a virtual rig can have.</summary>
public enum PhotodiodeKind
{
    /// <summary>An amplified photodiode on an OLED: a time constant of 40 µs and little noise.</summary>
    Fast,

    /// <summary>A fast sensor whose voltage falls with light.</summary>
    Inverted,

    /// <summary>A phototransistor or an LCD: time constants of 2 ms rising and 3 ms falling.</summary>
    Slow,

    /// <summary>A fast sensor behind a 3 Hz high-pass filter, as on an electrode's input.</summary>
    AcCoupled,

    /// <summary>The offset wanders by more than the marker's swing, and the gain by a quarter.</summary>
    Drifting,

    /// <summary>White noise with an SD of 5% of the swing, and 50 Hz hum of 5% with a third harmonic.</summary>
    Noisy,

    /// <summary>A projector that draws each refresh as four pulses, with darkness between.</summary>
    Pulsed,
}
