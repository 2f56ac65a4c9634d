using System.Runtime.InteropServices;
using Rig.Acquisition.Ni;
using Rig.Core.Devices;

namespace Rig.Tests.Acquisition;

/// <summary>
/// One test's use of the stand-in for NI-DAQmx, whose options and wiring are at the top of NiStandIn.c.
/// </summary>
internal sealed class NiStandIn : IDisposable, IOutputReadback
{
    /// <summary>The log's last line if every output was left at its holding value.</summary>
    public const string Safe = "left 0.000 1.250 0 with 0 tasks";

    private static readonly Lazy<string> Library = new(() => CLibrary.Compile("Acquisition/NiStandIn.c"));
    private readonly int port = VirtualScreen.FreePort();

    public NiStandIn() => CLibrary.RequireCompiler();

    public TempFolder Folder { get; } = new();

    public string[] Log => File.Exists(Folder["log"]) ? File.ReadAllLines(Folder["log"]) : [];

    /// <summary>For a <c>rig</c> process.</summary>
    public (string, string)[] Environment(string options = "") =>
        [(Daqmx.LibraryVariable, Library.Value), ("NI_STAND_IN", WithLog(options))];

    /// <summary>For this process, which has one board: tests that call this must not run at the same time.</summary>
    public unsafe void Load(string options)
    {
        Daqmx.Load(Library.Value);
        var configure = (delegate* unmanaged<byte*, void>)
            NativeLibrary.GetExport(NativeLibrary.Load(Library.Value), "StandInConfigure");
        fixed (byte* text = System.Text.Encoding.UTF8.GetBytes($"{WithLog(options)}\0"))
            configure(text);
    }

    public unsafe uint ReadOutputs(Span<double> volts)
    {
        var read = (delegate* unmanaged<double*, uint>)
            NativeLibrary.GetExport(NativeLibrary.Load(Library.Value), "StandInOutputs");
        fixed (double* first = volts)
            return read(first);
    }

    public string WriteRig(string keys = "", string inputs = "") =>
        Folder.Write(
            "ni.toml",
            $$"""
            [display]
            width_px = 320
            height_px = 240
            um_per_px = 7.5
            refresh_hz = 60
            [stage]
            port = {{port}}
            [acquisition]
            kind = "ni"
            inputs = [
                { name = "cell", channel = "ai0", role = "amplifier" },
                { name = "echo", channel = "ai6", range_v = 4 }{{inputs}}
            ]
            outputs = [{ name = "command", channel = "ao0" }]
            digital_inputs = [0, 1]
            digital_outputs = [4, 5]
            {{keys}}
            """
        );

    public void Dispose()
    {
        var log = Log;
        Folder.Dispose();
        Assert.DoesNotContain(log, line => line.StartsWith("VIOLATION", StringComparison.Ordinal));
    }

    private string WithLog(string options) => $"{options} log={Folder["log"]}";
}
