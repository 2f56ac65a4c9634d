using Rig.Recordings;
using Rig.Recordings.Log;

namespace Rig.Tests.EndToEnd;

public sealed class PlanTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Run_ListValuedParameters_BecomeAShuffledSweepWithNoGaps()
    {
        var plan = folder.Write(
            "sweep.toml",
            "[[step]]\nprotocol = 'spot'\ndiameter_um = [50, 100, 200]\ncontrast = [-1, 1]\ngrey_ms = 100\nrepeats = 3"
        );
        var recording = SmallRig.Run(folder, plan, SmallRig.Write(folder, cells: 1));
        var rounds = recording
            .All<EpochQueued>()
            .Select(epoch => (epoch.Scene.Layers[0].Aperture.WidthUm.At(0), epoch.Scene.Layers[0].Contrast.At(0)))
            .Chunk(6)
            .ToList();

        Assert.Equal(3, rounds.Count);
        Assert.All(rounds, round =>
            Assert.Equal([(50, -1), (50, 1), (100, -1), (100, 1), (200, -1), (200, 1)], round.Order())
        );
        Assert.NotEqual(rounds[0], rounds[1]);
        Assert.Equal(new int[17], recording.All<EpochEnded>().Skip(1).Select(end => (int)end.GapFrames));
        Assert.Contains(recording.Figures, figure => figure.Figure.XLabel == "Diameter (µm)");
    }

    [Fact]
    public void Run_ReferenceToAnEarlierStep_TakesItsResult()
    {
        var recording = SmallRig.Run(
            folder,
            Chained("$map.diameter_um"),
            SmallRig.Write(folder, "kinds = 'linear'", cells: 1)
        );
        var (field, spot) = (
            RecordingSummary.Of(recording).Units.Single().Rf!,
            recording.All<EpochQueued>().Last().Scene.Layers[0]
        );
        Assert.Equal(
            ((float)field.XUm, (float)field.YUm, (float)field.DiameterUm),
            (spot.XUm.At(0), spot.YUm.At(0), spot.Aperture.WidthUm.At(0))
        );
    }

    [Fact]
    public void Run_ReferenceToAFailedFit_StopsInsteadOfGuessing()
    {
        var result = RigCli.Run(
            "run",
            Chained("$map.diameter_um"),
            "--rig",
            SmallRig.Write(folder, cells: 0),
            "--out",
            folder["run"],
            "--set",
            "duration_s=1"
        );
        Assert.Equal(1, result.Status);
        Assert.Contains("did not find its position", result.Error);
        Assert.Single(Recording.Open(folder["run"]).All<EpochQueued>());
    }

    [Theory]
    [InlineData("$map.diameter", "did you mean 'diameter_um'?")]
    [InlineData("$mpa.diameter_um", "did you mean 'map'?")]
    public void Run_MisspeltReference_IsRefusedBeforeAnyLight(string reference, string cause)
    {
        var result = RigCli.Run("run", Chained(reference), "--rig", "virtual-mea60", "--out", folder["run"]);
        Assert.Equal(2, result.Status);
        Assert.Matches($"chain.toml:8: .*{System.Text.RegularExpressions.Regex.Escape(cause)}", result.Error);
        Assert.False(Path.Exists(folder["run"]));
    }

    private string Chained(string diameter) =>
        folder.Write(
            "chain.toml",
            $"""
            [[step]]
            name = "map"
            protocol = "checkerboard-noise"
            duration_s = 30
            [[step]]
            protocol = "spot"
            centre = "$map.position"
            diameter_um = "{diameter}"
            repeats = 1
            """
        );
}
