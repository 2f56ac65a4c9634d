using Rig.Core.Files;
using Rig.Experiments;
using Rig.Experiments.Live;
using Rig.Experiments.Running;
using Rig.Hosting;
using Rig.Recordings;
using Rig.Recordings.Log;

namespace Rig.Tests.Selection;

/// <summary>A run in simulated time, in which a test does what an operator or the sorter would.</summary>
internal static class OperatedRun
{
    /// <summary>Records a protocol, and calls <paramref name="afterTrial"/> with each trial's number from 1.</summary>
    public static (Recording Recording, Experiment Rig) Record(
        TempFolder folder,
        string rigPath,
        Protocol what,
        Action<int, Experiment, Pipeline> afterTrial,
        Action<Experiment, Pipeline>? prepare = null
    )
    {
        var options = new DeviceOptions(Seed: 1, Renderer: RendererKind.Reference);
        using var rig = OpenRig.Open(RigFile.Load(rigPath), options, _ => { }, CancellationToken.None);
        using var run = new Run(rig.Pipeline, seed: 1);
        prepare?.Invoke(run.Experiment, rig.Pipeline);

        var trials = 0;
        run.Experiment.TrialTaken += _ => afterTrial(++trials, run.Experiment, rig.Pipeline);

        var output = OutputFile.FirstFree(folder["run"]);
        using (var writer = rig.StartRecording(output, new Procedure(what, []), seed: 1, new Specimen()))
        {
            var end = run.Execute(what, writer);
            Assert.True(end.Outcome == RunOutcome.Finished, $"{run.Error}");
        }
        rig.WriteTruth(output);
        return (Recording.Open(output), run.Experiment);
    }

    /// <summary>Says that one unit is a duplicate of another, and again whenever the sorter lists its units.</summary>
    public static void Merge(Pipeline pipeline, int unit, int into)
    {
        void Announce(IEnumerable<Unit> units) =>
            pipeline.Log(new UnitList([.. units]) { MergedInto = new Dictionary<int, int> { [unit] = into } });

        pipeline.Logged += record =>
        {
            if (record is UnitList list && list.MergedInto?.ContainsKey(unit) != true)
                Announce(list.Units);
        };
        Announce(pipeline.Analysis.Units);
    }
}
