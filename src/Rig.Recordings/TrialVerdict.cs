namespace Rig.Recordings;

/// <summary>Whether an epoch counts for its step's analysis.</summary>
/// <param name="Counts">It does, at least in part.</param>
/// <param name="LeftOut">Why it or a part of it is left out, such as "for lost samples"; empty if none is.</param>
public sealed record TrialVerdict(bool Counts, string LeftOut)
{
    /// <summary>The verdict on an epoch that no analysis is given, such as one of the background alone.</summary>
    public static TrialVerdict NoTrial { get; } = new(Counts: false, "as it showed no stimulus");
}
