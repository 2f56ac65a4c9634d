using System.Text.Json.Nodes;
using Rig.Core;
using Rig.Experiments;
using Rig.Experiments.Live;
using Rig.Experiments.Protocols;
using Rig.Experiments.Searches;
using Rig.Models.Fields;
using Rig.Recordings;
using Rig.Recordings.Log;

namespace Rig.Tests.Selection;

/// <summary>Groups, rejections, moves and merges that come in the middle of a step.</summary>
public sealed class OperatorTests : IDisposable
{
    private static readonly PointUm Move = new(156, -96);

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Series_GroupStartedHalfway_FitsEachGroupFromItsOwnTrials()
    {
        var steps = new LightSteps
        {
            Repeats = 10,
            StepMs = 400,
            GreyMs = 300,
        };
        var (recording, rig) = OnPatchedCell(steps, afterTrial: 9, (rig, _) => rig.StartGroup("drug"));

        Assert.Equal(["", "drug"], recording.Fits.Select(fit => fit.Group));
        var trials = RecordedTrials.Read(recording).ToLookup(trial => recording.Annotations.GroupOf(trial.Epoch.Epoch));
        Assert.All(trials, group =>
        {
            var raster = recording.Figures.Single(shown =>
                shown.Group == group.Key && shown.Figure.Title.StartsWith("Raster")
            );
            Assert.Equal(group.Sum(trial => trial.Spikes.Count), raster.Figure.Series.Sum(series => series.X.Length));
        });
        Assert.Equal("drug", rig.Known.ConditionsOf<Rig.Models.Population.StepPreference>(0)!.Group);
        AssertSameAfterwards(recording);
    }

    [Fact]
    public void Series_EpochRejectedDuringTheRun_LeavesItOutOfTheLiveFit()
    {
        var steps = new LightSteps
        {
            Repeats = 6,
            StepMs = 400,
            GreyMs = 300,
        };
        var (recording, _) = OnPatchedCell(steps, afterTrial: 8, (_, pipeline) => Reject(pipeline, epoch: 2));

        Assert.Contains("1 of 12 trials were left out as rejected", recording.Fit("on-off").Reason);
        AssertSameAfterwards(recording);
    }

    [Fact]
    [Long]
    public void Noise_GroupStartedWithinItsEpoch_DividesItAtThatMoment()
    {
        var (recording, _) = OnPatchedCell(new CheckerboardNoise { DurationS = 240 }, 160, (rig, _) =>
            rig.StartGroup("drug")
        );

        // A field's peak grows with the square root of the time, which was 160 s and 80 s.
        var control = recording.Fit("receptive-field");
        var drug = recording.Fit("receptive-field", "drug");
        Assert.InRange(drug.Values["peak_z"] / control.Values["peak_z"], 0.5, 0.92);
        Assert.DoesNotContain("left out", control.Reason + drug.Reason);
        AssertSameAfterwards(recording);
    }

    [Theory]
    [Long]
    [InlineData(30)]
    [InlineData(120)]
    public void Noise_CentreMoved_PutsTheFieldWhereTheCellIs(int afterSeconds)
    {
        var (recording, rig) = OnPatchedCell(new CheckerboardNoise { DurationS = 150 }, afterSeconds, (rig, _) =>
            rig.MoveCentre(Move)
        );

        var field = recording.Fit("receptive-field");
        Assert.InRange(field.ErrorUm(SmallRig.Truth(recording).Cells[0]), 0, 25);
        Assert.Matches("(30|31) of 150 s were left out for a move of the centre", field.Reason);
        Assert.Equal(Move, rig.Centre);
        AssertSameAfterwards(recording);
    }

    [Fact]
    public void Series_CentreMoved_LeavesOutTheOtherPlaceUnlessTheStimulusIsEverywhere()
    {
        var spots = new ExpandingSpots { Repeats = 2, GreyMs = 200 };
        var steps = new LightSteps
        {
            Repeats = 6,
            StepMs = 400,
            GreyMs = 300,
        };
        var (moved, _) = OnPatchedCell(spots, afterTrial: 4, (rig, _) => rig.MoveCentre(Move));
        var (uniform, _) = OnPatchedCell(steps, afterTrial: 4, (rig, _) => rig.MoveCentre(Move));

        Assert.Contains("5 of 26 trials were left out for a move of the centre", moved.Fit("area-summation").Reason);
        Assert.DoesNotContain("left out", uniform.Fit("on-off").Reason);
        AssertSameAfterwards(moved);
    }

    [Fact]
    public void CentreSearch_CentreMoved_GivesThePositionOnTheRetina()
    {
        var (recording, rig) = OnPatchedCell(new CentreSplitField(), afterTrial: 4, (rig, _) => rig.MoveCentre(Move));

        var cell = SmallRig.Truth(recording).Cells[0];
        var centre = recording.Fit("centre");
        Assert.InRange(centre.ErrorUm(cell), 0, 20);
        Assert.InRange(rig.Centre.DistanceTo(new PointUm(cell.XUm, cell.YUm)), 0, 20);
        Assert.Contains("left out for a move of the centre", centre.Reason);
        AssertSameAfterwards(recording);
    }

    [Theory]
    [InlineData(true, "for a change of group")]
    [InlineData(false, "as rejected")]
    public void Search_ItsTrialsStopCounting_StartsAgainWithoutThem(bool isNewGroup, string why)
    {
        var (recording, _) = OnPatchedCell(new CentreSplitField(), afterTrial: 5, (rig, pipeline) =>
        {
            if (isNewGroup)
                rig.StartGroup("drug");
            else
                Reject(pipeline, epoch: 1);
        });

        // A search that knows nothing begins with the same gratings.
        var angles = recording.All<EpochQueued>().Select(epoch => epoch.Conditions.GetValueOrDefault("angle_deg"));
        Assert.Equal(angles.Take(3), angles.Skip(isNewGroup ? 6 : 5).Take(3));
        Assert.Contains(recording.All<Choice>(), choice => choice.Reason.Contains(why));
        Assert.Equal(FitRecord.Good, recording.Fit("centre", isNewGroup ? "drug" : "").Verdict);
        AssertSameAfterwards(recording);
    }

    [Fact]
    public void Search_ItsUnitIsMerged_FollowsTheSpikesToTheOtherUnit()
    {
        // The pipette's spikes all carry the id 0, as those of a sorted unit do once it has joined unit 0.
        const int duplicate = 7;
        var (recording, rig) = OperatedRun.Record(
            folder,
            SmallPatchRig.Write(folder, umPerPx: 12),
            new CentreSplitField(),
            (trial, _, pipeline) =>
            {
                if (trial == 1)
                    OperatedRun.Merge(pipeline, duplicate, into: 0);
            },
            prepare: (rig, _) => rig.Target = duplicate
        );

        var result = JsonNode.Parse(recording.All<StepEnded>().Single().ResultJson)!;
        Assert.Contains((string)result["outcome"]!, (string[])["precise", "time-spent"]);
        Assert.Equal(0, recording.Fit("centre").Unit);
        Assert.InRange(recording.Fit("centre").ErrorUm(SmallRig.Truth(recording).Cells[0]), 0, 20);
        Assert.Equal(0, rig.Target);
    }

    [Fact]
    [Long]
    public void Noise_UnitsMerged_FitsAllTheirSpikesUnderOneId()
    {
        var merged = -1;
        var rigPath = SmallRig.Write(folder, "kinds = 'linear'");
        var (recording, rig) = OperatedRun.Record(
            folder,
            rigPath,
            new CheckerboardNoise { DurationS = 40 },
            (second, rig, pipeline) =>
            {
                if (second != 25)
                    return;
                merged = rig.Fields.Keys.Max();
                OperatedRun.Merge(pipeline, merged, into: rig.Fields.Keys.Min());
            }
        );

        Assert.DoesNotContain(recording.Fits, fit => fit.Unit == merged);
        Assert.DoesNotContain(recording.Figures, figure => figure.Unit == merged);
        Assert.Null(rig.Known.Of<ReceptiveField>(merged));
        AssertSameAfterwards(recording);
    }

    private static void Reject(Pipeline pipeline, int epoch) =>
        pipeline.Log(Annotations.Make($"epoch {epoch}", "reject"));

    private static void AssertSameAfterwards(Recording recording) =>
        Assert.Equal(Results.All(recording), Results.All(Results.Refit(recording)));

    private (Recording Recording, Experiment Rig) OnPatchedCell(
        Protocol what,
        int afterTrial,
        Action<Experiment, Pipeline> act
    ) => OperatedRun.Record(folder, SmallPatchRig.Write(folder, umPerPx: 12), what, (trial, rig, pipeline) =>
        {
            if (trial == afterTrial)
                act(rig, pipeline);
        });
}
