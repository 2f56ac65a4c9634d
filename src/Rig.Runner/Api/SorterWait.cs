using Rig.Experiments.Running;

namespace Rig.Experiments;

/// <summary>The ways in which a protocol waits for the spike sorter's first units.</summary>
/// <remarks>
/// A run starts while the sorter is still learning, and waits only when it comes to something that needs units. If it
/// needs them to choose its next stimulus, it waits out the learning time. If it only has nothing more to show, the
/// learning is cut short.
/// </remarks>
internal sealed class SorterWait(Experiment rig, IPlayer player, RunLedger ledger)
{
    /// <summary>With less than this, many cells have had too few spikes to be told apart.</summary>
    private const double ShortestLearningSeconds = 10;

    /// <summary>The sorter has no units yet.</summary>
    public bool IsLearning => player.Pipeline?.Analysis.IsLearning ?? false;

    /// <summary>The present step must not be given spikes yet, since it needs them with their units.</summary>
    public bool HoldsTrials => IsLearning && rig.CurrentStep.NeedsUnits;

    /// <summary>Lets the rest of the learning time pass.</summary>
    public async Task ForUnits()
    {
        if (!IsLearning || player is not LivePlayer live)
            return;

        var statusBefore = rig.Status;
        rig.Status = "waiting while the sorter is learning its units";
        await live.Until(() => !IsLearning);
        rig.Status = statusBefore;
    }

    /// <summary>Has the learning end as soon as it can do so well.</summary>
    public void Shorten() => player.Pipeline?.Analysis.ShortenLearning(ShortestLearningSeconds);

    /// <summary>Cuts the learning short, and waits until the spikes so far have their units.</summary>
    public Task ForLabels()
    {
        if (IsLearning)
            Shorten();
        return ForUnits();
    }

    /// <summary>Waits as <see cref="ForUnits"/> does, for a property or a method that is not async.</summary>
    /// <param name="isOnlyWatching">Any thread but the protocol's is then not held up.</param>
    public void BlockForUnits(bool isOnlyWatching)
    {
        if (!IsLearning || player is not LivePlayer live)
            return;

        if (live.IsProtocolThread)
        {
            live.Block(ForUnits());
        }
        else if (!isOnlyWatching && !ledger.History.HasEnded)
        {
            // A script has handed a trial to another thread. Only the protocol's own can let the rig's time pass.
            live.Post(() => _ = ForUnits());
            SpinWait.SpinUntil(() => !IsLearning || ledger.History.HasEnded);
        }
    }
}
