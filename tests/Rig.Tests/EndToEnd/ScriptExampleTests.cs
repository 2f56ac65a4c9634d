using System.Text.Json.Nodes;
using Rig.Core.Settings;
using Rig.Experiments;
using Rig.Experiments.Running;
using Rig.Experiments.Scripts;
using Rig.Hosting;
using Rig.Recordings;
using Rig.Recordings.Log;

namespace Rig.Tests.EndToEnd;

public sealed class ScriptExampleTests : IDisposable
{
    private readonly TempFolder folder = new();

    public static TheoryData<int> GuideBlockNumbers => [.. Enumerable.Range(0, GuideBlocks.Length)];

    private static string[] GuideBlocks =>
        [
            .. File.ReadAllText(TestData.InRepository("docs/scripting.md"))
                .Split("```csharp")
                .Skip(1)
                .Select(rest => rest.Split("```")[0]),
        ];

    public void Dispose() => folder.Dispose();

    [Theory]
    [Long]
    [MemberData(nameof(GuideBlockNumbers))]
    public void Guide_EveryBlock_PresentsSomethingAndEnds(int block)
    {
        var preview = PreviewOf(folder, GuideBlocks[block]);
        Assert.True(preview is { ReachedEnd: true, Epochs: > 0 });
    }

    [Fact]
    public void Flash_ShowsFiveEpochsOfASecond() =>
        Assert.Equal([60, 60, 60, 60, 60], Run("01-flash").All<EpochQueued>().Select(epoch => epoch.Scene.Frames));

    [Fact]
    public void SpotSizes_ShowsEachSizeOnEachRepeatAndPlots()
    {
        var recording = Run("02-spot-sizes", "diameters_um=[100,400]", "repeats=2");
        Assert.Equal(
            [100, 100, 400, 400],
            recording.All<EpochQueued>().Select(epoch => epoch.Scene.Layers[0].Aperture.WidthUm.At(0)).Order()
        );
        Assert.Equal("Size tuning", recording.All<FigureRecord>().Single().Figure.Title);
    }

    [Fact]
    public void ColourSurround_DrivesGreenAgainstBlue()
    {
        var centre = Run("03-colour-surround", "duration_s=0.5", "flicker_hz=1")
            .All<EpochQueued>()
            .Single()
            .Scene.Layers[^1];
        Assert.Equal([0, -0.8f, 0.8f], centre.Colour.Select(channel => channel.At(15) * centre.Contrast.At(15)));
    }

    [Fact]
    public void Images_ShowsDifferentImages() =>
        Assert.Equal(
            2,
            Run("04-images", "count=2").All<EpochQueued>().Select(epoch => epoch.Conditions["image"]).Distinct().Count()
        );

    [Fact]
    [Long]
    public void ClosedLoop_InFifteenLines_PutsItsSpotsOnATrueCell()
    {
        var text = File.ReadAllText(TestData.InRepository("stimuli/05-closed-loop.csx"));
        Assert.InRange(text.Split('\n').Count(line => !string.IsNullOrWhiteSpace(line)), 1, 15);
        Assert.True(PreviewOf(folder, text) is { ReachedEnd: true, IsClosedLoop: true, Epochs: 21 });

        var recording = Run("05-closed-loop", "noise_s=40", "repeats=1");
        var spots = recording.All<EpochQueued>().Skip(1).Select(epoch => epoch.Scene.Layers[0]).ToList();
        Assert.Equal([-1, -0.5f, 0.5f, 1], spots.Select(spot => spot.Contrast.At(0)).Order());
        var cells = SmallRig.Truth(recording).Cells;
        Assert.All(spots, spot =>
        {
            var missUm = cells.Min(cell => double.Hypot(cell.XUm - spot.XUm.At(0), cell.YUm - spot.YUm.At(0)));
            Assert.InRange(missUm, 0, 25);
        });
    }

    [Fact]
    [Long]
    public void Staircase_StepsDownAfterEachAnswer()
    {
        var recording = Run("06-staircase", "noise_s=40", "flashes=6");
        var unit = recording.All<Choice>().First().Unit;
        var trials = RecordedTrials.Read(recording).Skip(1).ToList();
        Assert.Equal(6, trials.Count);
        Assert.All(trials.Zip(trials.Skip(1), (trial, next) => (trial, next)), pair =>
        {
            var extra = pair
                .trial.SpikeTimes(unit)
                .Sum(time =>
                    time is >= -0.25 and < 0 ? -1
                    : time is >= 0 and < 0.25 ? 1
                    : 0
                );
            Assert.Equal(extra >= 3, pair.next.Condition("contrast") / pair.trial.Condition("contrast") < 1);
        });
        Assert.InRange((double)JsonNode.Parse(recording.All<StepEnded>().Last().ResultJson)!["threshold"]!, 0.1, 0.9);
    }

    internal static Preview PreviewOf(TempFolder folder, string text) =>
        Preview.Of(
            Script.Read(folder.Write("s.csx", text), new SettingTable("")),
            RigFile.Load(SmallRig.Write(folder)).Screen,
            seed: 1
        );

    private Recording Run(string example, params string[] settings) =>
        SmallRig.Run(folder, TestData.InRepository($"stimuli/{example}.csx"), SmallRig.Write(folder), 1, settings);
}
