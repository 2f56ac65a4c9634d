namespace Rig.Experiments;

/// <summary>The reasons why a trial, or a part of one, does not count.</summary>
[Flags]
public enum TrialFaults
{
    /// <summary>The trial counts.</summary>
    None = 0,

    /// <summary>The operator has rejected its epoch.</summary>
    Rejected = 1,

    /// <summary>Samples were lost during it, or during the baseline of a patched cell.</summary>
    LostSamples = 2,

    /// <summary>More than one in 50 frames of its stimulus was late or skipped.</summary>
    Timing = 4,

    /// <summary>The operator moved the centre while its stimulus was on.</summary>
    Moved = 8,

    /// <summary>A new group began more than 2 s before its end.</summary>
    GroupChanged = 16,

    /// <summary>It ended before its stimulus did.</summary>
    CutShort = 32,

    /// <summary>The unit's channel was flat, railed, or far noisier than the others.</summary>
    DeadChannel = 64,

    /// <summary>The unit's channel was at the end of its range.</summary>
    Saturated = 128,
}

/// <summary>Puts <see cref="TrialFaults"/> into words.</summary>
public static class TrialFaultWords
{
    /// <summary>The first of some faults, which is the one that a trial is said to be left out for.</summary>
    public static TrialFaults First(this TrialFaults faults) =>
        Enum.GetValues<TrialFaults>().FirstOrDefault(fault => (faults & fault) != 0);

    /// <summary>The words that follow "left out", such as "for lost samples". They are empty for no fault.</summary>
    public static string Why(this TrialFaults faults) =>
        faults.First() switch
        {
            TrialFaults.Rejected => "as rejected",
            TrialFaults.LostSamples => "for lost samples",
            TrialFaults.Timing => "for late or skipped frames",
            TrialFaults.Moved => "for a move of the centre",
            TrialFaults.GroupChanged => "for a change of group",
            TrialFaults.CutShort => "as cut short",
            TrialFaults.DeadChannel => "for a dead channel",
            TrialFaults.Saturated => "for a saturated channel",
            _ => "",
        };
}
