using Rig.Experiments.Protocols;
using Rig.Experiments.Running;
using Rig.Hosting;
using Rig.Recordings;
using Rig.Stimuli.Rendering;

namespace Rig.Tests.EndToEnd;

public sealed class CatalogueTests : IDisposable
{
    // Whichever of these a protocol has make it short.
    private static readonly string[] Brief =
    [
        "repeats=1",
        "duration_s=1",
        "grey_ms=100",
        "image_count=2",
        "size_px=64",
        "patches=2",
        "angles=4",
        "radii=2",
        "flashes=4",
        "reversals=2",
        "reversal_ms=200",
        "directions=2",
        "cycles=1",
        "running_updates=40",
        "frozen_updates=10",
        "sweep_s=1",
        "step_s=0.2",
        "places=4",
        "fixation_ms=250",
    ];

    private readonly TempFolder folder = new();

    public static TheoryData<string> Stimuli =>
        [
            .. Catalogue
                .All.Where(entry => entry.Defaults is TrialProtocol or CheckerboardNoise)
                .Select(entry => entry.Name),
        ];

    public void Dispose() => folder.Dispose();

    [Theory]
    [Long]
    [MemberData(nameof(Stimuli))]
    public void Run_EachStimulus_ShowsEveryFrameThatCheckPromised(string name)
    {
        var rig = SmallRig.Write(folder, cells: 2);
        var promised = RigCli
            .Succeed([
                "check",
                name,
                "--rig",
                rig,
                "--json",
                .. Shortened(name).SelectMany(setting => new[] { "--set", setting }),
            ])
            .Json;
        var summary = RecordingSummary.Of(SmallRig.Run(folder, name, rig, 1, Shortened(name)));
        Assert.True(summary.Complete);
        Assert.Equal((int)promised["frames"]!, summary.Frames.Verified);
    }

    [Theory]
    [Long]
    [MemberData(nameof(Stimuli))]
    public void Draw_EachStimulus_AgreesBetweenOpenGlAndTheReference(string name)
    {
        var screen = Shown.ArrayScreen;
        var reel = FrameReel.Of(Procedure.Load(name, Shortened(name)).Protocol, screen, seed: 1);
        using var gl = Frames.OpenGl(screen);
        using var reference = new ReferenceRasteriser(screen, Frames.Gamma);
        Assert.All(
            reel.Seek(reel.Highlights(0, reel.Frames, 3), gl)
                .Select(at => Frames.Disagreement(gl, reference, at.Scene, screen))
                .ToList(),
            levels => Assert.InRange(levels, 0, 1)
        );
    }

    [Theory]
    [InlineData("liu-2022")]
    [InlineData("karamanlis-2021")]
    [InlineData("turner-2017")]
    [InlineData("shahidi-2025")]
    public void Check_EachPapersPlan_IsValid(string plan) =>
        Assert.InRange(
            (double)
                RigCli
                    .Succeed([
                        "check",
                        plan,
                        "--json",
                        .. plan is "liu-2022" or "karamanlis-2021" ? ["--set", "image_count=2"] : Array.Empty<string>(),
                    ])
                    .Json["duration_s"]!,
            600,
            20_000
        );

    [Fact]
    public void List_OneProtocol_GivesItsParametersWithUnits()
    {
        Assert.Contains("drifting-gratings", RigCli.Succeed("list").Out);
        Assert.Matches(@"speed_um_per_s +850 +µm/s", RigCli.Succeed("list", "moving-bar").Out);
    }

    [Theory]
    [InlineData(59.94, "200 ms becomes 200.2 ms: 12 frames", "spot")]
    [InlineData(85, "120 ms becomes 117.65 ms: 10 frames", "spot", "flash_ms=120")]
    [InlineData(75, "updates at 25 Hz, not 30 Hz", "checkerboard-noise")]
    [InlineData(60, "50 µm becomes 52.5 µm: 7 pixels", "checkerboard-noise", "check_um=50")]
    [InlineData(60, "clipped to the display's range of −100% to +100%", "spot", "contrast=1.5")]
    [InlineData(60, "0.086% of values are clipped", "full-field-noise")]
    [InlineData(60, "runs off the display", "spot", "centre=[700, 0]")]
    public void Check_WhatCannotBeShownAsAsked_IsReported(
        double refreshHz,
        string warning,
        string name,
        params string[] settings
    )
    {
        var rig = folder.Write(
            "rate.toml",
            File.ReadAllText(SmallRig.Write(folder)).Replace("refresh_hz = 60", $"refresh_hz = {refreshHz}")
        );
        Assert.Contains(
            warning,
            RigCli
                .Succeed(["check", name, "--rig", rig, .. settings.SelectMany(setting => new[] { "--set", setting })])
                .Out
        );
        Assert.DoesNotContain("Note", RigCli.Succeed("check", "spot").Out);
    }

    private static string[] Shortened(string name) =>
        [
            .. Brief.Where(setting =>
                Catalogue.Find(name)!.Parameters.Any(p => setting.StartsWith($"{p.Key}=", StringComparison.Ordinal))
            ),
        ];
}
