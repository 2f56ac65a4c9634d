namespace Rig.Experiments;

// What an operator can do from another thread while a run goes on.
public sealed partial class Experiment
{
    private volatile bool paused;
    private volatile bool holding;
    private int accepts;

    /// <summary>Raised on the protocol's thread for each trial, or stretch of one, that it is handed.</summary>
    public event Action<Trial>? TrialTaken;

    /// <summary>While set, no further stimulus is queued. Those already queued, up to two seconds' worth, are still shown.</summary>
    public bool IsPaused
    {
        get => paused;
        set => paused = value;
    }

    /// <summary>A pause has taken effect, and the background is being held.</summary>
    public bool IsHolding => holding;

    /// <summary>The step is one that <see cref="Accept"/> can end.</summary>
    public bool IsSearching => step.IsSearch;

    /// <summary>Counts the times that the operator has accepted an answer.</summary>
    internal int Accepts => Volatile.Read(ref accepts);

    /// <summary>Ends the search under way after its present stimulus, with its answer as it stands.</summary>
    public void Accept() => Interlocked.Increment(ref accepts);

    /// <summary>Takes over the centre, target, light and fits with which an earlier run on this rig ended.</summary>
    public void ContinueFrom(Experiment earlier) =>
        (Centre, Target, Background, lightPath, Known) = (
            earlier.Centre,
            earlier.Target,
            earlier.Background,
            earlier.lightPath,
            earlier.Known
        );

    /// <summary>Marks the step as a search, and gives the count that a later <see cref="Accept"/> changes.</summary>
    internal int BeginSearch()
    {
        step.IsSearch = true;
        return Accepts;
    }

    private async Task HoldWhilePaused()
    {
        if (!paused || player is not Running.LivePlayer live)
            return;
        holding = true;
        Note("Paused.");
        await live.Until(() => !paused);
        holding = false;
        Note("Resumed.");
    }
}
