namespace Rig.Acquisition.Ni;

/// <summary>The error codes of NI-DAQmx that Rig can explain or handle. The names follow NI's own.</summary>
internal enum NiStatus
{
    /// <summary>A read timed out before all the samples that it asked for had come.</summary>
    SamplesNotYetAvailable = -200284,

    /// <summary>Samples in the computer's input buffer were overwritten before they were read.</summary>
    SamplesNoLongerAvailable = -200279,

    /// <summary>The board's own input memory overflowed.</summary>
    InputFifoOverflow = -200010,

    /// <summary>Another code for <see cref="InputFifoOverflow"/>.</summary>
    InputFifoOverflow2 = -200361,

    /// <summary>A conversion was due before the one before it had finished.</summary>
    AdcOverrun = -200019,

    /// <summary>Samples could not be moved from the board to the computer fast enough.</summary>
    CannotTransferFastEnough = -200714,

    /// <summary>The computer's output buffer ran out, and the board stopped so as not to repeat old samples.</summary>
    StoppedToPreventRegeneration = -200290,

    /// <summary>The board's own output memory ran out.</summary>
    OutputFifoUnderflow = -200016,

    /// <summary>Another code for <see cref="OutputFifoUnderflow"/>.</summary>
    OutputFifoUnderflow2 = -200621,

    /// <summary>An output was due before its value had reached the converter.</summary>
    DacUnderflow = -200018,

    /// <summary>The board was taken out of the system while in use.</summary>
    DeviceRemoved = -200045,

    /// <summary>NI-DAQmx knows the board's name, but cannot find the board.</summary>
    DeviceAbsent = -200324,

    /// <summary>The board does not answer.</summary>
    DeviceCannotBeAccessed = -201003,

    /// <summary>The board was not found when a signal was to be routed through it.</summary>
    RoutingDeviceNotFound = -88705,

    /// <summary>A part of the board that a route needs is no longer there.</summary>
    RoutingResourceNotInPool = -88708,

    /// <summary>A task was aborted, as happens when its board is unplugged.</summary>
    RoutingAborted = -88709,

    /// <summary>A task is being aborted, as happens when its board is unplugged.</summary>
    RoutingAborting = -88710,

    /// <summary>A transfer to or from the board was broken off.</summary>
    TransferAborted = -50405,

    /// <summary>No board has the given name.</summary>
    InvalidDeviceId = -200220,

    /// <summary>The board has no channel or line of the given name.</summary>
    PhysicalChannelDoesNotExist = -200170,

    /// <summary>The board has no terminal of the given name.</summary>
    InvalidSourceTerminal = -89120,

    /// <summary>Another task, perhaps of another program, holds a part of the board.</summary>
    ResourceReserved = -50103,

    /// <summary>Another code for <see cref="ResourceReserved"/>.</summary>
    ResourceAlreadyReserved = -200022,

    /// <summary>Another task holds the connections that a clock or trigger needs.</summary>
    RouteInUse = -89137,

    /// <summary>The board has no hardware-timed single-point mode.</summary>
    SinglePointNotSupported = -209857,

    /// <summary>A voltage was written that lies outside the output's range.</summary>
    InvalidAnalogOutputValue = -200561,

    /// <summary>The board cannot take the value of a setting, such as its rate or a range.</summary>
    InvalidAttributeValue = -200077,
}
