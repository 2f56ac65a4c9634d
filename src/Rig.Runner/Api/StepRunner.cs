using System.Text.Json;
using Rig.Core;
using Rig.Core.Generators;
using Rig.Core.Settings;
using Rig.Experiments.Running;
using Rig.Recordings.Log;

namespace Rig.Experiments;

/// <summary>
/// Runs protocols as steps, one within another, and logs the start, the figures and the result of each.
/// </summary>
internal sealed class StepRunner(
    Experiment rig,
    IPlayer player,
    RunLedger ledger,
    CentreMover centre,
    SeededRandom seeds
)
{
    private int stepsStarted;

    /// <summary>The innermost step that is running; between steps, one that stands for the run itself.</summary>
    public Step Current { get; private set; } = new(id: -1, name: "run", place: "run", seeds);

    /// <summary>Runs a protocol and then its attached analyses, and gives its result.</summary>
    public async Task<object?> Run(Protocol protocol)
    {
        var caller = Current;
        var step = NewStep(protocol, caller);
        Current = step;
        rig.Status = "";
        ledger.HasBegun = true;
        centre.KeepMove(staysInStep: true);

        // The caller's final fits must not take back what this step adds.
        caller.KnownBeforeInterim = null;

        var parametersJson = JsonSerializer.Serialize(protocol.Settings, Json.Compact);
        player.Log(new StepStarted(step.Id, caller.Id, protocol.Name, parametersJson));
        try
        {
            step.Analyses.Announce(player);
            var result = await protocol.RunBoxed(rig);
            if (step.LetsStepsPostponeAnalyses)
                await rig.Postponed.Finish();
            await step.Analyses.Run(rig);
            player.Log(new StepEnded(step.Id, JsonSerializer.Serialize(result, Json.Compact)));
            return result;
        }
        finally
        {
            foreach (var figure in step.Figures.All(ledger.History.Merges))
                player.Log(figure);
            Current = caller;
            centre.KeepMove(staysInStep: caller.Id >= 0);
        }
    }

    private Step NewStep(Protocol protocol, Step caller)
    {
        var id = stepsStarted;
        stepsStarted++;

        var place = protocol.Place ?? protocol.Name;
        SettingsBinder.Validate(protocol, place);
        return new Step(id, protocol.Name, place, seeds.Fork($"step {id}"))
        {
            Response = caller.Response,
            NeedsUnits = protocol.NeedsUnits,
            LetsStepsPostponeAnalyses = protocol.LetsStepsPostponeAnalyses,
            MayPostponeAnalyses = caller.LetsStepsPostponeAnalyses,
            AttachedAnalyses = [.. caller.AttachedAnalyses, .. protocol.AttachedAnalyses],
        };
    }
}
