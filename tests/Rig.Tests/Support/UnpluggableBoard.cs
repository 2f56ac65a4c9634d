using System.Globalization;
using Rig.Tests.Acquisition;

namespace Rig.Tests.Support;

/// <summary>A patch rig on the stand-in for an NI board, whose cable can be pulled out and put back.</summary>
/// <remarks>
/// Start the <c>rig</c> process with <see cref="Environment"/> and the file from <see cref="WriteRig"/>. Its stage is
/// offscreen, so it needs no display. The board's command output starts at <see cref="StartVolts"/> in each process.
/// </remarks>
internal sealed class UnpluggableBoard : IDisposable
{
    /// <summary>The rig file's holding value of −60 mV, at 20 mV a volt.</summary>
    public const double HoldingVolts = -3;
    public const double StartVolts = 1.25;

    private const string CommandPrefix = "ao0 ";

    private readonly NiStandIn standIn = new();

    public TempFolder Folder => standIn.Folder;

    public (string Name, string Value)[] Environment => standIn.Environment(Options);

    /// <summary>Each value that the command output has been changed to, in order, by any process so far.</summary>
    public double[] CommandVolts =>
        [
            .. standIn
                .Log.Where(line => line.StartsWith(CommandPrefix, StringComparison.Ordinal))
                .Select(line => double.Parse(line[CommandPrefix.Length..], CultureInfo.InvariantCulture)),
        ];

    /// <summary>The board has been closed, and no driver's task is left on it.</summary>
    public bool IsClosed => standIn.Log is [.., var last] && last.EndsWith("with 0 tasks", StringComparison.Ordinal);

    private string Options => $"trace=1 cable={Folder["cable"]}";

    /// <summary>For this process, which has one board: mark the tests <c>[Collection(nameof(NiStandIn))]</c>.</summary>
    public void Load() => standIn.Load(Options);

    /// <param name="amplifier">More keys for the amplifier, and then any further tables.</param>
    public string WriteRig(string amplifier = "") =>
        Folder.Write(
            "board.toml",
            $$"""
            [display]
            width_px = 80
            height_px = 60
            um_per_px = 12
            refresh_hz = 60
            [stage]
            offscreen = true
            [acquisition]
            kind = "ni"
            inputs = [{ name = "primary", channel = "ai0", role = "amplifier" }]
            outputs = [{ name = "command", channel = "ao0" }]
            [[amplifier]]
            input = "primary"
            output = "command"
            mode = "voltage-clamp"
            holding_mv = -60
            {{amplifier}}
            """
        );

    /// <summary>Every call to the board fails, and it cannot be opened.</summary>
    public void Unplug() => SetCable("out");

    /// <summary>Reading never returns, though the board can still be closed and its outputs set.</summary>
    public void HangReading() => SetCable("read-hangs");

    /// <summary>Neither reading nor closing returns.</summary>
    public void HangDriver() => SetCable("driver-hangs");

    public void PlugIn() => File.Delete(Folder["cable"]);

    public void Dispose() => standIn.Dispose();

    private void SetCable(string state) =>
        File.Move(Folder.Write("cable.new", state), Folder["cable"], overwrite: true);
}
