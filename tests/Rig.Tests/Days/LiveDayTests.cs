using Rig.Core;
using Rig.Experiments;
using Rig.Experiments.Analyses;
using Rig.Models;
using Rig.Recordings;
using Rig.Recordings.Days;

namespace Rig.Tests.Days;

public sealed class LiveDayTests : IDisposable
{
    private readonly TempFolder folder = new();
    private readonly string rig;
    private DayInProcess open;

    public LiveDayTests()
    {
        rig = SmallPatchRig.Write(folder);
        open = new DayInProcess(rig, folder["day"]);
        open.Day.Cells.Label(Labels("c1"));
    }

    public void Dispose()
    {
        open.Dispose();
        folder.Dispose();
    }

    [Fact]
    public void Label_OfAnotherCell_StartsFromNothingAndTheFirstCanBeHadAgain()
    {
        open.Day.Cells.StartGroup("drug");
        open.Run(new Finds(10));

        open.Day.Cells.Label(Labels("c2"));
        AssertKnows(null);
        Assert.Equal("", open.Now.Group);
        open.Run(new Finds(20));

        Restart();
        AssertKnows(20);
        open.Day.Cells.Label(Labels(" C1"));
        AssertKnows(10);
        Assert.Equal("drug", open.Now.Group);
        Assert.Equal("drug", open.Now.Known.ConditionsOf<Found>(0)!.Group);
        Assert.Equal(["c1: run", "c2: run-2"], RunsByCell());
    }

    [Theory]
    [InlineData("animal")]
    [InlineData("preparation")]
    public void Label_OfOtherTissueAroundTheSameCellLabel_IsANewCellUnlessItFillsABlank(string subject)
    {
        open.Run(new Finds(10));
        open.Day.Cells.Label(Labels("c1").With(subject, "first"));
        AssertKnows(10);

        open.Day.Cells.Label(Labels("c1").With(subject, "second"));
        AssertKnows(null);
    }

    [Fact]
    public void Correct_AMisspeltLabel_KeepsTheCellAndMendsItsRuns()
    {
        var first = open.Run(new Finds(10));
        open.Day.Cells.Correct(Labels("c01"));
        open.Run(new Finds(null));

        AssertKnows(10);
        Assert.Equal(["c01: run, run-2"], RunsByCell());
        Assert.Equal("c01", Recording.Open(first.Files.Folder).Annotations.Label("cell"));

        open.Day.Cells.New();
        Assert.Equal("c02", open.Day.Cells.Present.Labels.Cell);
        Assert.Throws<InputException>(() => open.Day.Cells.Correct(Labels("c01")));
        Assert.Throws<InputException>(() => open.Day.Cells.New("C01"));
    }

    [Fact]
    public void Label_ChangedDuringACellsSecondRun_MovesThatRunAndTeachesNeitherCell()
    {
        open.Run(new Finds(10));
        var moved = open.Run(new Finds(20), meanwhile: () => open.Day.Cells.Label(Labels("c2")));

        Assert.Equal("c2", moved.Annotations.Label("cell"));
        Assert.Equal(["c1: run", "c2: run-2"], RunsByCell());
        AssertKnows(null);
        open.Day.Cells.Label(Labels("c1"));
        AssertKnows(10);
    }

    [Fact]
    public void Annotate_APastRunWithAnotherCellsLabel_TakesItsFitsFromTheWrongCell()
    {
        open.Run(new Finds(10));
        open.Run(new Finds(20));
        open.Day.Notes.Annotate("run-2", "cell", "c2");

        AssertKnows(10);
        Assert.Equal(["c1: run", "c2: run-2"], RunsByCell());
    }

    [Fact]
    public void Undo_ThenRedo_TakesBackOneStepAtATimeAndOutlivesARestart()
    {
        open.Run(new Finds(10));
        open.Run(new Finds(20));
        open.Now.Centre = new PointUm(99, 0);
        open.Day.Keep("moved the centre");

        open.Day.Cells.Undo();
        AssertKnows(20);
        open.Day.Cells.Undo();
        Restart();
        AssertKnows(10);
        open.Day.Cells.Undo();
        AssertKnows(null);
        Assert.Throws<InputException>(() => open.Day.Cells.Undo());

        open.Day.Cells.Redo();
        open.Day.Cells.Redo();
        AssertKnows(20);
    }

    [Fact]
    public void Note_AboutANewCell_WaitsForThatCellsFirstRunAcrossARestart()
    {
        var first = open.Run(new Finds(10));
        open.Day.Notes.Add("about the first");
        open.Day.Cells.New();
        open.Day.Notes.Add("about the second");
        Restart();
        var second = open.Run(new Finds(20));

        Assert.Equal(["about the first"], Recording.Open(first.Files.Folder).Annotations.Notes.Select(n => n.Text));
        Assert.Equal(["about the second"], second.Annotations.Notes.Select(note => note.Text));
        var notes = Day.Open(folder["day"]).Timeline.Where(seen => seen.About == DayEventKind.Note);
        Assert.Equal([(1, "about the first"), (2, "about the second")], notes.Select(note => (note.Cell, note.Text)));
    }

    [Fact]
    public void Group_SetJustBeforeANewCell_GoesWithIt()
    {
        open.Run(new Finds(10));
        open.Day.Cells.StartGroup("control");
        open.Day.Cells.New();

        Assert.Equal("control", open.Run(new Finds(20)).Fits.Single().Group);
    }

    [Fact]
    public void Fits_WhoseFileIsDamaged_AreLeftOutWithAnAlarm()
    {
        open.Run(new Finds(10));
        open.Dispose();
        var path = folder["day/cell-1.fits"];
        var bytes = File.ReadAllBytes(path);
        bytes[^3] ^= 1;
        File.WriteAllBytes(path, bytes);

        var alarms = new List<string>();
        open = new DayInProcess(rig, folder["day"], alarms);
        Assert.Null(open.Now.Known.Of<Found>(0));
        Assert.Contains(alarms, alarm => alarm.Contains("cannot be read") && alarm.Contains(path));
    }

    private static Specimen Labels(string cell) => new(Cell: cell);

    private void Restart()
    {
        open.Dispose();
        open = new DayInProcess(rig, folder["day"]);
    }

    private void AssertKnows(double? xUm)
    {
        Assert.Equal(xUm, open.Now.Known.Of<Found>(0)?.XUm);
        Assert.Equal(new PointUm(xUm ?? 0, 0), open.Now.Centre);
    }

    private List<string> RunsByCell()
    {
        Assert.True(open.Day.AwaitDisk(TimeSpan.FromMinutes(1)));
        var cells = Day.Open(folder["day"]).Cells.Where(cell => cell.Runs.Count > 0);
        return [.. cells.Select(cell => $"{cell.Name}: {string.Join(", ", cell.Runs.Select(run => run.Name))}")];
    }

    private sealed record Found(double XUm);

    /// <summary>Moves the centre and reports a fit, with a short epoch before and after.</summary>
    private sealed record Finds(double? XUm) : Protocol<int>
    {
        protected override async Task<int> Run(Experiment rig)
        {
            if (XUm is not { } xUm)
                return 0;

            rig.Centre = new PointUm(xUm, 0);
            await rig.Wait(50.Ms());
            var findings = new Findings();
            findings.Add("found", unit: 0, Fit.Good(new Found(xUm), ""));
            rig.Report(findings);
            await rig.Wait(50.Ms());
            return 0;
        }
    }
}
