namespace Rig.Simulation.Retina;

/// <summary>The ways in which a simulated ganglion cell can combine the signals of its bipolar cells.</summary>
public enum CellKind
{
    /// <summary>Sums its bipolar cells linearly, so that light and dark within its centre cancel.</summary>
    Linear,

    /// <summary>
    /// Rectifies each bipolar cell before summing, so that it answers fine gratings, as a Y cell does.
    /// </summary>
    Subunit,

    /// <summary>Has rectified subunits of both signs, and so answers both brightening and dimming.</summary>
    OnOff,

    /// <summary>
    /// Is an ON-OFF cell that motion in one direction drives, and motion in the opposite one silences.
    /// </summary>
    DirectionSelective,

    /// <summary>Is a linear cell whose centre is four times as long as it is wide.</summary>
    OrientationSelective,

    /// <summary>Is a linear cell that any spatial contrast within its centre inhibits.</summary>
    HomogeneityPreferring,

    /// <summary>Answers a pattern most strongly when it has seen the same one in the last second or so.</summary>
    RecurrenceSensitive,

    /// <summary>Has a delayed, rectified copy of its excitation subtracted from it.</summary>
    Subtractive,

    /// <summary>Has its excitation divided by a factor that grows with the size of a delayed copy.</summary>
    Divisive,

    /// <summary>Is a subunit cell whose surround acts on each subunit before the rectification.</summary>
    SharedSurround,

    /// <summary>Fires at its resting rate, whatever the light does.</summary>
    Unresponsive,
}
