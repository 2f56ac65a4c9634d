namespace Rig.Acquisition.Ni;

/// <summary>What an analog input's voltage is measured against. The numbers are NI-DAQmx's own.</summary>
public enum NiTerminals
{
    /// <summary>NI-DAQmx chooses the usual configuration for the board and channel.</summary>
    Default = -1,

    /// <summary>Non-referenced single-ended: against the AI SENSE terminal, which the inputs share.</summary>
    Nrse = 10078,

    /// <summary>Referenced single-ended: against the board's analog ground.</summary>
    Rse = 10083,

    /// <summary>Against the input's own negative terminal, which rejects noise that both wires pick up.</summary>
    Differential = 10106,

    /// <summary>
    /// Against the input's own negative terminal, which the board joins to ground through a resistor.
    /// </summary>
    PseudoDifferential = 12529,
}
