using Rig.Recordings;

namespace Rig.Tests.Plugins;

public sealed class PluginTemplateTests : IDisposable
{
    private readonly TestLab lab = new();

    public void Dispose() => lab.Dispose();

    [Fact]
    [Long]
    public void Init_WithAPlugin_GivesASourceAProtocolAndAnAnalysisThatRecord()
    {
        RigCli.Succeed("init", lab.Folder.Root, "--plugin", "my-lab");
        LabCode.Build(lab.Folder["plugins/my-lab"]);

        var recording = lab.Record("my-lab", "my-lab");

        // Nine trials of 0.6 s, from a source with 20 spikes a second.
        var summary = RecordingSummary.Of(recording);
        Assert.True(summary.Complete);
        Assert.Equal(
            (324, 0, 0L),
            ((int)summary.Frames.Shown, (int)summary.Frames.Verified, (long)summary.LostSamples)
        );
        Assert.InRange(Assert.Single(summary.Units).Spikes / (summary.Samples / summary.SampleRateHz), 12, 28);
        Assert.Equal("my-lab-rate", Assert.Single(recording.Fits).Model);
        Assert.Equal("my-lab-source", recording.Metadata.Source!.Kind);
        Assert.Equal("20", $"{recording.Metadata.Source.Settings["spike_rate_hz"]}");
    }

    [Fact]
    public void Init_TwoPluginsInOneLab_LoadSideBySide_AndNothingIsOverwritten()
    {
        RigCli.Succeed("init", lab.Folder.Root, "--plugin", "first");
        var edited = lab.Folder.Write(
            "plugins/first/RingFlashes.cs",
            File.ReadAllText(lab.Folder["plugins/first/RingFlashes.cs"]) + "// ours"
        );
        RigCli.Succeed("init", lab.Folder.Root, "--plugin", "Second_2");
        Assert.StartsWith("Copied 0 files", RigCli.Succeed("init", lab.Folder.Root, "--plugin", "first").Out);
        Assert.EndsWith("// ours", File.ReadAllText(edited));

        LabCode.Build(lab.Folder["plugins/first"]);
        LabCode.Build(lab.Folder["plugins/Second_2"]);
        Assert.Equal("", lab.Succeed("check", "first", "--rig", "Second_2").Error);
        Assert.Equal("", lab.Succeed("check", "Second_2", "--rig", "first").Error);
    }

    [Theory]
    [InlineData("")]
    [InlineData("../out")]
    [InlineData("2photon")]
    [InlineData("my lab")]
    [InlineData("chirp")]
    [InlineData("demo")]
    [InlineData("Virtual-Patch")]
    [InlineData("rig")]
    public void Init_ANameThatCannotBeUsed_IsRefusedWithNothingWritten(string name)
    {
        var result = RigCli.Run("init", lab.Folder["lab"], "--plugin", name);
        Assert.Equal(2, result.Status);
        Assert.False(Directory.Exists(lab.Folder["lab"]));
    }
}
