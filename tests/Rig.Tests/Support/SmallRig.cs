using System.Text.Json;
using Rig.Core.Files;
using Rig.Recordings;
using Rig.Simulation;

namespace Rig.Tests.Support;

/// <summary>A virtual rig small enough to run quickly: 3 × 2 electrodes 300 µm apart, under 200 × 150 pixels.</summary>
internal static class SmallRig
{
    public static string Write(
        TempFolder folder,
        string simulation = "",
        string display = "",
        bool calibrated = true,
        bool marker = true,
        int cells = 6
    )
    {
        var positions = Enumerable.Range(0, 6).Select(i => new[] { 300 * (i % 3), 300 * (i / 3) });
        folder.Write(
            "probe.json",
            JsonSerializer.Serialize(new { probes = new[] { new { si_units = "um", contact_positions = positions } } })
        );
        var gamma = calibrated ? $"gamma = '{TestData.InRepository("calibration/virtual-display.json")}'" : "";
        return folder.Write(
            Path.GetFileName(OutputFile.FirstFree(folder["small.toml"])),
            $"""
            [display]
            width_px = 200
            height_px = 150
            um_per_px = 7.5
            refresh_hz = 60
            {gamma}
            {display}
            {(marker ? "marker = { width_px = 4, height_px = 4 }" : "")}
            [acquisition]
            kind = "virtual"
            sample_rate_hz = 10000
            probe = "probe.json"
            [detection]
            learn_s = 4
            [simulation]
            cells = {cells}
            {simulation}
            """
        );
    }

    /// <summary>Runs something to its end, in a new folder.</summary>
    public static Recording Run(TempFolder folder, string what, string rig, int seed = 1, params string[] settings)
    {
        var output = OutputFile.FirstFree(folder["run"]);
        RigCli.Succeed([
            "run",
            what,
            "--rig",
            rig,
            "--out",
            output,
            "--seed",
            $"{seed}",
            .. settings.SelectMany(setting => new[] { "--set", setting }),
        ]);
        return Recording.Open(output);
    }

    public static Truth Truth(Recording recording) =>
        JsonFile.Read<Truth>(Path.Combine(recording.Files.Folder, Rig.Simulation.Truth.FileName));
}
