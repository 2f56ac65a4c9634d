using Rig.Experiments.Running;
using Rig.Recordings.Log;

namespace Rig.Experiments;

/// <summary>
/// What an operator can ask for from another thread while a run goes on: a pause, or an early answer.
/// </summary>
internal sealed class OperatorControls(IPlayer player)
{
    private volatile bool isPaused;
    private volatile bool isHolding;
    private int acceptCount;

    /// <summary>The operator has asked for a pause.</summary>
    public bool IsPaused
    {
        get => isPaused;
        set => isPaused = value;
    }

    /// <summary>The pause has taken effect.</summary>
    public bool IsHolding => isHolding;

    /// <summary>How often the operator has accepted an answer in this run.</summary>
    public int AcceptCount => Volatile.Read(ref acceptCount);

    /// <summary>Counts one more acceptance.</summary>
    public void Accept() => Interlocked.Increment(ref acceptCount);

    /// <summary>Lets the rig's time pass, with the background showing, for as long as the pause lasts.</summary>
    public async Task HoldWhilePaused()
    {
        if (!isPaused || player is not LivePlayer live)
            return;

        isHolding = true;
        player.Log(new Note(NoteKind.Note, "Paused."));
        await live.Until(() => !isPaused);
        isHolding = false;
        player.Log(new Note(NoteKind.Note, "Resumed."));
    }
}
