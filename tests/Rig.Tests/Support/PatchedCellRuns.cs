using System.Text.Json.Nodes;
using Rig.Cli;
using Rig.Core;
using Rig.Core.Files;
using Rig.Recordings;
using Rig.Recordings.Log;
using Rig.Simulation;

namespace Rig.Tests.Support;

/// <summary>Runs protocols on one virtual patched cell, which its seed fixes.</summary>
internal sealed class PatchedCellRuns : IDisposable
{
    private readonly TempFolder folder = new();
    private readonly string rig;
    private readonly int seed;

    public PatchedCellRuns(int seed, string simulation = "", string mode = "cell-attached", int umPerPx = 6)
    {
        this.seed = seed;
        rig = SmallPatchRig.Write(folder, mode, simulation, umPerPx: umPerPx);
    }

    public Recording Last { get; private set; } = null!;

    /// <summary>Known after the first run.</summary>
    public TrueCell Truth => JsonFile.Read<Truth>(Path.Combine(Last.Files.Folder, Simulation.Truth.FileName)).Cells[0];

    public PointUm Position => new(Truth.XUm, Truth.YUm);

    /// <summary>The settings that put a protocol on the cell.</summary>
    public string Centred => FormattableString.Invariant($"centre=[{Truth.XUm}, {Truth.YUm}]");

    public double Seconds => Last.All<EpochQueued>().Sum(epoch => epoch.Scene.Frames) / Last.Screen.FrameHz;

    public string Write(string name, string text) => folder.Write(name, text);

    /// <summary>The result of the last step within it, or of itself if it has none.</summary>
    public JsonNode Run(string what, params string[] settings)
    {
        var (output, error) = (OutputFile.FirstFree(folder["run"]), new StringWriter());
        string[] args =
        [
            "run",
            what,
            "--rig",
            rig,
            "--out",
            output,
            "--seed",
            $"{seed}",
            .. settings.SelectMany(setting => new[] { "--set", setting }),
        ];
        if (
            Cli.Program.Run(args, new Terminal(TextWriter.Null, error, interactive: false, CancellationToken.None)) != 0
        )
            throw new InvalidOperationException(error.ToString());
        Last = Recording.Open(output);
        var ends = Last.All<StepEnded>().ToList();
        return JsonNode.Parse(ends[what.EndsWith(".toml", StringComparison.Ordinal) ? ^2 : ^1].ResultJson)!;
    }

    public FitRecord Fit(string model) => Last.Fits.Last(fit => fit.Model == model);

    public void Dispose() => folder.Dispose();
}
