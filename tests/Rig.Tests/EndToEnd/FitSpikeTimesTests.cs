using Rig.Core.Files;

namespace Rig.Tests.EndToEnd;

public class FitSpikeTimesTests
{
    [Theory]
    [InlineData(8501, 0.540, 261.0)]
    [InlineData(9801, 0.524, 322.0)]
    [InlineData(1701, 0.021, null)]
    public void Gratings_OnRealCells_MatchTheReference(int cell, double dsi, double? directionDeg)
    {
        var values = RigCli
            .Succeed(
                "fit",
                "gratings",
                "--spikes",
                TestData.Real($"drifting-gratings/cell{cell}.txt"),
                "--onsets",
                TestData.Real("drifting-gratings/period-onsets.txt"),
                "--json"
            )
            .Json["cells"]![0]!["values"]!;
        Assert.Equal(dsi, (double)values["dsi"]!, 0.002);
        Assert.Equal(directionDeg is null ? 0 : 1, (double)values["direction_selective"]!);
        if (directionDeg is { } expected)
            Assert.Equal(expected, (double)values["direction_deg"]!, 1.0);
    }

    [Theory]
    [InlineData(6201, 0.99)]
    [InlineData(3701, -0.96)]
    [InlineData(4203, 0.00)]
    public void Steps_OnRealCells_MatchTheReference(int cell, double index)
    {
        var values = RigCli
            .Succeed(
                "fit",
                "steps",
                "--spikes",
                TestData.Real($"light-steps/cell{cell}.txt"),
                "--onsets",
                TestData.Real("light-steps/step-onsets.txt"),
                "--json"
            )
            .Json["cells"]![0]!["values"]!;
        Assert.Equal(index, (double)values["on_off_index"]!, 0.01);
    }

    [Fact]
    public void Steps_FromNpyAndAnEmptyFile_GiveAnIndexAndAVerdict()
    {
        using var folder = new TempFolder();
        Npy.Write<double>(folder["a.npy"], [0.1, 0.11, 0.12, 1.1, 2.1, 2.11, 2.12, 3.1]);
        var cells = RigCli
            .Succeed(
                "fit",
                "steps",
                "--spikes",
                folder["a.npy"],
                folder.Write("b.txt", ""),
                "--onsets",
                folder.Write("onsets.csv", "onset\n0\n1\n2\n3\n"),
                "--sequence",
                "on,off",
                "--json"
            )
            .Json["cells"]!;
        Assert.Equal(0.5, (double)cells[0]!["values"]!["on_off_index"]!);
        Assert.Null(cells[1]!["values"]!["on_off_index"]);
    }

    [Theory]
    [InlineData("0\n1\n2\n", "whole rounds of 4")]
    [InlineData("0\n2\n1\n3\n", "onset 3 is not later")]
    public void Steps_WithBadOnsets_AreRefused(string onsets, string cause)
    {
        using var folder = new TempFolder();
        var result = RigCli.Run(
            "fit",
            "steps",
            "--spikes",
            folder.Write("a.txt", "1\n"),
            "--onsets",
            folder.Write("onsets.txt", onsets)
        );
        Assert.Equal(2, result.Status);
        Assert.Contains(cause, result.Error);
    }
}
