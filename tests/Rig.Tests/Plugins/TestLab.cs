using System.Security.Cryptography;
using Rig.Core.Files;
using Rig.Recordings;

namespace Rig.Tests.Plugins;

/// <summary>A lab's folder, with plug-ins that are compiled on the spot.</summary>
internal sealed class TestLab : IDisposable
{
    private const string Usings = """
        using Rig.Core; using Rig.Core.Devices; using Rig.Core.Plugins; using Rig.Core.Settings; using Rig.Devices;
        using Rig.Experiments; using Rig.Experiments.Analyses; using Rig.Experiments.Protocols; using Rig.Models;
        using Rig.Recordings; using Rig.Recordings.Export; using Rig.Recordings.Figures; using Rig.Stimuli.Visuals;
        """;

    public TempFolder Folder { get; } = new();

    public static string Sha256(string path) => Convert.ToHexStringLower(SHA256.HashData(File.ReadAllBytes(path)));

    public string Plugin(string name, string source, params string[] libraries) =>
        LabCode.Compile(Folder[$"plugins/{name}/{name}.dll"], [Usings + source], libraries);

    /// <summary>A small virtual patch rig, with more tables at its end.</summary>
    public string PatchRig(string tables = "") =>
        SmallPatchRig.Write(Folder, simulation: $"off_centre_um = 25\nlate_frame_share = 0\n{tables}");

    public CliResult Try(params string[] args) => RigCli.Run([.. args, "--lab", Folder.Root]);

    public CliResult Succeed(params string[] args) => RigCli.Succeed([.. args, "--lab", Folder.Root]);

    public (CliResult Result, string Folder) TryRecord(string what, string rig, params string[] settings)
    {
        var output = OutputFile.FirstFree(Folder["run"]);
        var sets = settings.SelectMany(setting => new[] { "--set", setting });
        return (Try(["run", what, "--rig", rig, "--out", output, "--seed", "1", .. sets]), output);
    }

    public Recording Record(string what, string rig, params string[] settings)
    {
        var (result, output) = TryRecord(what, rig, settings);
        Assert.True(result.Status == 0, result.Error);
        return Recording.Open(output);
    }

    public void Dispose() => Folder.Dispose();
}
