using System.Text.Json.Nodes;
using Rig.Experiments.Searches;
using Rig.Recordings;
using Rig.Recordings.Log;
using Rig.Tests.Selection;

namespace Rig.Tests.EndToEnd;

public class CentringRefitTests
{
    [Fact]
    [Long]
    public void Fit_CentringThatLostSamples_GivesWhatWasFittedLive()
    {
        using var cell = new PatchedCellRuns(seed: 1, "lost_share = 0.02\nlost_ms = 100", umPerPx: 12);
        var found = cell.Run("centre-split-field", "wheel_s=1");

        var live = cell.Fit("centre");
        Assert.Contains("left out for lost samples", live.Reason);
        Assert.Equal((double)found["position"]!["x"]!, live.Values["x_um"]);
        Assert.Equal((double)found["error_y_um"]!, live.Errors["y_um"]);

        // With the stored results gone, only a new fit can give them back.
        Rewrite(cell.Last, records => records.Where(record => record is not (FitRecord or FigureRecord)));
        Assert.Equal(Results.All(cell.Last), Results.All(Results.Refit(cell.Last)));
        Assert.Contains("centre", RigCli.Succeed("fit", cell.Last.Files.Folder, "--json").Json.ToJsonString());
    }

    [Fact]
    [Long]
    public void Fit_CentringStoredWithOtherStimuli_KeepsItsStoredFit()
    {
        using var cell = new PatchedCellRuns(seed: 1, "kinds = ['linear']", umPerPx: 12);
        cell.Run("centre-split-field", "longest_s=16");
        Assert.Equal(FitRecord.Good, cell.Fit("centre").Verdict);

        Rewrite(cell.Last, records => records.Select(WithoutWheels));
        Assert.Equal(Results.All(cell.Last), Results.All(Results.Refit(cell.Last)));
    }

    [Fact]
    [Long]
    public void Centring_Finished_MakesItsFitKnownByAType()
    {
        using var folder = new TempFolder();
        var rigPath = SmallPatchRig.Write(folder, simulation: "kinds = ['linear']", umPerPx: 12);
        var (recording, rig) = OperatedRun.Record(
            folder,
            rigPath,
            new CentreSplitField { LongestS = 16 },
            (_, _, _) => { }
        );

        var truth = SmallRig.Truth(recording).Cells[0];
        var centre = rig.Known.Of<FittedCentre>(unit: 0)!;
        Assert.Equal(truth.XUm, centre.XUm.Value, tolerance: 15);
        Assert.Equal(truth.YUm, centre.YUm.Value, tolerance: 15);
    }

    private static LogRecord WithoutWheels(LogRecord record)
    {
        if (record is EpochQueued epoch)
            return epoch with
            {
                Conditions = new Dictionary<string, object> { ["axis"] = "x", ["edge_um"] = 0.0 },
            };
        if (record is not StepStarted step)
            return record;

        var parameters = JsonNode.Parse(step.ParametersJson)!.AsObject();
        Assert.True(parameters.Remove("wheel_s"));
        return step with { ParametersJson = parameters.ToJsonString() };
    }

    private static void Rewrite(Recording recording, Func<List<LogRecord>, IEnumerable<LogRecord>> change)
    {
        using var stored = new MemoryStream(File.ReadAllBytes(recording.Files.Log));
        var records = change([.. LogReader.Read(stored)]);
        File.WriteAllBytes(recording.Files.Log, [.. records.SelectMany(record => LogFormat.Encode(record).ToArray())]);
    }
}
