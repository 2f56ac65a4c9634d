using Rig.Recordings;

namespace Rig.Tests.EndToEnd;

public class DemoTests
{
    [Fact]
    [Long]
    public void Demo_OnOpenGl_FindsTheCellsTheirKindsAndTheLateFrames()
    {
        Frames.OpenGl(Frames.Screen).Dispose();
        using var folder = new TempFolder();
        // By itself the noise stops once nine fields in ten have converged, which leaves the count no margin.
        // The sorter cannot part every pair of cells on one electrode, so a seed that draws other cells may give 17.
        string[] longer = ["--set", "converged_share=1", "--set", "duration_s=150", "--set", "repeats=10"];
        var score = RigCli.Succeed(["demo", "--out", folder["demo"], "--seed", "3", "--json", .. longer]).Json;

        Assert.InRange((int)score["found"]!, 18, 20);
        Assert.InRange((double)score["median_error_um"]!, 0, 10);
        Assert.InRange((int)score["kinds_right"]!, 0.9 * (int)score["found"]!, 20);
        Assert.InRange((int)score["late_injected"]!, 1, 100);
        Assert.Equal(((int)score["late_injected"]!, 0), ((int)score["late_found"]!, (int)score["late_false"]!));

        var info = RigCli.Succeed("info", folder["demo"], "--json").Json;
        Assert.True((bool)info["complete"]!);
        Assert.StartsWith("OpenGL", (string)info["renderer"]!);
        Assert.Equal((int)info["frames"]!["shown"]!, (int)info["frames"]!["verified"]!);
        var report = File.ReadAllText(new RecordingLayout(folder["demo"]).Report);
        string[] parts =
        [
            "Receptive-field mosaic",
            "Spike-triggered average in space",
            "Responses to image and disc",
            "Image against disc",
            "Frame timing",
            "subunits predict",
            "synthetic",
            "tissue is clean",
        ];
        Assert.All(parts, part => Assert.Contains(part, report));
        Assert.DoesNotContain("src=\"http", report);
    }
}
