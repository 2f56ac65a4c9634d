using Rig.Core;
using Rig.Recordings.Days;

namespace Rig.Tests.Days;

/// <summary>A stored journal and fits of format 1, without the two runs that they name.</summary>
public sealed class DaySampleTests
{
    private static string Sample => TestData.InRepository("tests/Rig.Tests/Samples/day-v1");

    [Fact]
    public void Open_JournalOfFormat1_GivesItsCellWithItsCentreAndGroup()
    {
        var cell = Assert.Single(Day.Open(Sample).Cells);

        Assert.Equal("c1", cell.Name);
        Assert.Equal(new PointUm(111.28893528811474, -57.57668541708241), cell.Centre);
        Assert.Equal(("drug", 3, 2), (cell.State!.Group, cell.State.TissueSeed, cell.State.Runs.Count));
    }

    [Fact]
    public void ReadFits_FileOfFormat1_GivesTheFitOfTheFirstChange()
    {
        var stored = Assert.Single(new CellFiles(new DayLayout(Sample)).ReadFits(cell: 1));

        Assert.Equal(1, stored.Change);
        Assert.Contains("\"standard_error\":4.7308833931274945", Assert.Single(stored.Fits).Json);
    }
}
