using Rig.Experiments.Analyses;
using Rig.Experiments.Running;

namespace Rig.Experiments;

/// <summary>The analyses of a plan's steps that ended while the sorter was learning.</summary>
/// <remarks>
/// The plan goes on to its next step, and these run in order once the spikes have their units. Each reports to its own
/// step, under the conditions in which that ended. Whatever reads or adds to what is known first waits for them, so it
/// finds the same as if they had never been put off.
/// </remarks>
internal sealed class PostponedAnalyses(Experiment rig, IPlayer player, RunLedger ledger)
{
    /// <summary>Completes when none is left.</summary>
    public Task Finished { get; private set; } = Task.CompletedTask;

    /// <summary>The present step's analyses are to be put off.</summary>
    public bool AreDue => rig.CurrentStep.MayPostponeAnalyses && rig.Sorter.IsLearning;

    /// <summary>Puts off an analysis of the present step.</summary>
    /// <param name="analysis">The analysis.</param>
    /// <param name="trials">Whether they count or not.</param>
    /// <param name="attachedName">Its name, if it is not the protocol's own.</param>
    public void Add(IAnalysis analysis, List<Trial> trials, string attachedName = "")
    {
        var earlier = Finished;
        var standpoint = rig.Reporter.Now with { IsPostponed = true };
        rig.Handover.NoteMeasurement();

        async Task RunInTurn(LivePlayer live)
        {
            await earlier;
            await live.Until(() => !rig.Sorter.IsLearning);
            var findings = await rig.Reporter.Analyse(standpoint, analysis, trials, units: null, attachedName);
            rig.Reporter.Report(standpoint, findings, isFinal: true);
            foreach (var figure in standpoint.Step.Figures.All(ledger.History.Merges))
                player.Log(figure);
        }
        Finished = RunInTurn((LivePlayer)player);
    }

    /// <summary>Cuts the learning short if any is left, and waits until none is.</summary>
    public async Task Finish()
    {
        if (!Finished.IsCompleted)
            await rig.Sorter.ForLabels();
        await Finished;
    }

    /// <summary>On the protocol's thread, waits until none is left. Any other thread is not held up.</summary>
    public void Block()
    {
        if (Finished.IsCompleted || player is not LivePlayer { IsProtocolThread: true } live)
            return;
        live.Block(rig.Sorter.ForUnits());
        live.Block(Finished);
    }
}
