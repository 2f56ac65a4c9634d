using Rig.Core.Files;

namespace Rig.Tests.Support;

/// <summary>A virtual patch rig small enough to run quickly: its display covers 960 × 720 µm.</summary>
internal static class SmallPatchRig
{
    /// <param name="amplifier">More keys for the amplifier, and then any further amplifier.</param>
    public static string Write(
        TempFolder folder,
        string mode = "cell-attached",
        string simulation = "",
        string amplifier = "",
        int umPerPx = 6
    ) =>
        folder.Write(
            Path.GetFileName(OutputFile.FirstFree(folder["patch.toml"])),
            $$"""
            [display]
            width_px = {{960 / umPerPx}}
            height_px = {{720 / umPerPx}}
            um_per_px = {{umPerPx}}
            refresh_hz = 60
            gamma = '{{Path.Combine(AppContext.BaseDirectory, "calibration", "virtual-display.json")}}'
            marker = { width_px = 2, height_px = 2 }
            [acquisition]
            kind = "virtual"
            sample_rate_hz = 10000
            [[amplifier]]
            input = "primary"
            output = "command"
            mode = "{{mode}}"
            voltage_clamp_gain = 5
            current_clamp_gain = 5
            holding_mv = -60
            {{amplifier}}
            [simulation]
            {{simulation}}
            """
        );
}
