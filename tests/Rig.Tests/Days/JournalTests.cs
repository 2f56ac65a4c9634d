using System.Text;
using Rig.Core;
using Rig.Core.Rigs;
using Rig.Experiments.Days;
using Rig.Recordings;
using Rig.Recordings.Days;

namespace Rig.Tests.Days;

public sealed class JournalTests : IDisposable
{
    private readonly TempFolder folder = new();
    private readonly List<string> told = [];

    private string JournalPath => folder["day/day.jsonl"];

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Journal_CutAtAnyByte_OpensAsItsWholeLinesAndTakesMore()
    {
        using (var day = Open())
        {
            day.Cells.Label(new Specimen("mäuse \"1\"", Cell: "c1"));
            foreach (var group in new[] { "contrôle", "drug\n=1+1", "wash" })
                day.Cells.StartGroup(group);
        }
        var bytes = File.ReadAllBytes(JournalPath);
        var groupsStart = bytes.AsSpan().IndexOf("{\"kind\":\"group\""u8);

        for (var length = groupsStart; length <= bytes.Length; length += 3)
        {
            File.WriteAllBytes(JournalPath, bytes[..length]);
            var wholeLines = Encoding.UTF8.GetString(bytes, groupsStart, length - groupsStart).Count('}');
            string[] expected = ["", "contrôle", "drug\n=1+1", "wash"];

            using (var day = Open())
            {
                Assert.Equal(expected[wholeLines], day.Cells.Present.Group);
                day.Cells.StartGroup("after");
            }
            using var again = Open();
            Assert.Equal(("mäuse \"1\"", "after"), (again.Cells.Present.Labels.Animal, again.Cells.Present.Group));
        }
        Assert.Empty(told);
    }

    [Fact]
    public void Journal_WithALostLine_IsNotResumedAndSaysWhere()
    {
        WriteDay(hoursAgo: 0);
        var lines = File.ReadAllLines(JournalPath);
        lines[2] = lines[2][5..];
        File.WriteAllLines(JournalPath, lines);

        using (var day = Open())
            AssertFresh(day);
        Assert.Contains("day.jsonl:4", told.Single());
        Assert.Contains("day.jsonl:4", Day.Open(folder["day"]).Problems.Single());

        using var next = Open();
        Assert.True(next.IsResumed);
    }

    [Fact]
    public void Day_AfterAShortBreakOnTheSameRig_IsResumed()
    {
        WriteDay(hoursAgo: 5);
        using var day = Open();

        Assert.Equal("c1", day.Cells.Present.Labels.Cell);
        Assert.Equal(-70, day.State.Amplifiers["cell"].Holding);
        Assert.Equal(0.1, day.State.Light!.Background);
        Assert.Equal("chirp", day.State.Queue.Single().Name);
    }

    [Theory]
    [InlineData(7, "patch")]
    [InlineData(0, "another rig")]
    public void Day_AfterANightOrOnAnotherRig_StartsAfreshEvenWithTheSameLabel(int hoursAgo, string rigName)
    {
        WriteDay(hoursAgo);
        using var day = LiveDay.Open(folder["day"], rigName, told.Add);
        AssertFresh(day);

        day.Cells.Label(new Specimen(Cell: "c1"));
        Assert.Equal(2, day.Cells.Present.Number);
        Assert.Null(day.Cells.Present.Centre);
    }

    [Fact]
    public void Journal_WithAKindOfALaterRelease_IsResumed()
    {
        WriteDay(hoursAgo: 0);
        var number = File.ReadAllLines(JournalPath).Length + 1;
        File.AppendAllLines(
            JournalPath,
            [$$"""{"kind":"bath","number":{{number}},"time":"{{DateTime.Now:O}}","c":34}"""]
        );

        using (var day = Open())
            day.Cells.StartGroup("drug");
        using var again = Open();
        Assert.True(again.IsResumed);
        Assert.Equal("drug", again.Cells.Present.Group);
    }

    [Fact]
    public void Journal_OfANewerFormat_IsRefused()
    {
        WriteDay(hoursAgo: 0);
        File.WriteAllText(JournalPath, File.ReadAllText(JournalPath).Replace("_version\":1", "_version\":2"));

        var error = Assert.Throws<InputException>(Open);
        Assert.Contains("day.jsonl:1: it has format version 2", error.Message);
    }

    [Fact]
    public void Day_ThatIsOpen_CannotBeOpenedAgainButCanBeRead()
    {
        using var day = Open();
        day.Cells.New("c1");
        Assert.True(day.AwaitDisk(TimeSpan.FromMinutes(1)));

        Assert.Contains("another process", Assert.Throws<DeviceException>(Open).Message);
        Assert.Equal("c1", Day.Open(folder["day"]).Cells.Single().Name);
    }

    [Theory]
    [InlineData("c09", "c10")]
    [InlineData("m3-c9b", "m3-c10b")]
    [InlineData("99", "100")]
    [InlineData("on", "on 2")]
    public void After_ALabel_RaisesItsLastNumber(string label, string next) =>
        Assert.Equal(next, CellLabels.After(label));

    private static void AssertFresh(LiveDay day)
    {
        Assert.False(day.IsResumed);
        Assert.Equal(new Specimen(), day.Cells.Present.Labels);
        Assert.Empty(day.State.Amplifiers);
        Assert.Empty(day.State.Queue);
        Assert.Null(day.State.Light);
    }

    private LiveDay Open() => LiveDay.Open(folder["day"], "patch", told.Add);

    private void WriteDay(int hoursAgo)
    {
        DayEntry[] entries =
        [
            new DayBegan(DayBegan.CurrentVersion, "patch"),
            new CellLabelled(1, new Specimen(Cell: "c1")),
            new AmplifierChanged("cell", AmplifierMode.VoltageClamp, -70),
            new CellEntered(1),
            new LightChanged(0.1, []),
            new QueueChanged([new QueuedRun("chirp", new Dictionary<string, string>(), Record: true)]),
            new CellChange(1, 1, "moved the centre", "", 0.1, []) { Centre = new PointUm(5, 5) },
        ];
        using var journal = DayJournal.Open(folder["day"]);
        foreach (var entry in entries)
            journal.Add(entry with { Time = DateTimeOffset.Now.AddHours(-hoursAgo) });
    }
}
