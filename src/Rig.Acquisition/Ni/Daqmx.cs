using System.Runtime.InteropServices;
using Rig.Core;

namespace Rig.Acquisition.Ni;

/// <summary>The NI-DAQmx C library. Every function returns 0, a negative error or a positive warning. Its booleans are 32 bits wide.</summary>
internal static partial class Daqmx
{
    public const string LibraryVariable = "RIG_NIDAQMX";
    public const int Volts = 10348;
    public const int Rising = 10280;
    public const int CountUp = 10128;
    public const int Continuous = 10123;
    public const int SinglePoint = 12522;
    public const int DoNotRegenerate = 10158;
    public const int Poll = 12524;
    public const int Reserve = 4;
    public const int AllLinesInOneChannel = 1;
    public const uint Interleaved = 1;

    private const string Library = "nidaqmx";
    private const StringMarshalling Utf8 = StringMarshalling.Utf8;
    private static nint loaded;

    static Daqmx() =>
        NativeLibrary.SetDllImportResolver(typeof(Daqmx).Assembly, (name, _, _) => name == Library ? loaded : 0);

    /// <summary>Comes before any other call. A process keeps the first library that it loads.</summary>
    public static void Load(string? path = null)
    {
        path ??= Environment.GetEnvironmentVariable(LibraryVariable);
        string[] names =
            !string.IsNullOrEmpty(path) ? [path]
            : OperatingSystem.IsWindows() ? ["nicai_utf8.dll", "nicaiu.dll"]
            : ["libnidaqmx.so.1", "libnidaqmx.so"];
        if (loaded != 0)
            return;
        foreach (var name in names)
        {
            if (
                NativeLibrary.TryLoad(name, out var library)
                && NativeLibrary.TryGetExport(library, nameof(DAQmxCreateTask), out _)
            )
            {
                loaded = library;
                return;
            }
        }
        throw new DeviceException(
            $"The NI-DAQmx driver is not installed ({string.Join(" or ", names)} cannot be loaded). "
                + $"Install it from ni.com, or name its library in {LibraryVariable}."
        );
    }

    [LibraryImport(Library, StringMarshalling = Utf8)]
    public static partial int DAQmxCreateTask(string name, out nint task);

    [LibraryImport(Library)]
    public static partial int DAQmxStartTask(nint task);

    [LibraryImport(Library)]
    public static partial int DAQmxClearTask(nint task);

    [LibraryImport(Library)]
    public static partial int DAQmxTaskControl(nint task, int action);

    [LibraryImport(Library, StringMarshalling = Utf8)]
    public static partial int DAQmxCreateAIVoltageChan(
        nint task,
        string physical,
        string name,
        int terminals,
        double min,
        double max,
        int units,
        string? scale
    );

    [LibraryImport(Library, StringMarshalling = Utf8)]
    public static partial int DAQmxCreateAOVoltageChan(
        nint task,
        string physical,
        string name,
        double min,
        double max,
        int units,
        string? scale
    );

    [LibraryImport(Library, StringMarshalling = Utf8)]
    public static partial int DAQmxCreateDIChan(nint task, string lines, string name, int grouping);

    [LibraryImport(Library, StringMarshalling = Utf8)]
    public static partial int DAQmxCreateDOChan(nint task, string lines, string name, int grouping);

    [LibraryImport(Library, StringMarshalling = Utf8)]
    public static partial int DAQmxCreateCICountEdgesChan(
        nint task,
        string counter,
        string name,
        int edge,
        uint initial,
        int direction
    );

    [LibraryImport(Library, StringMarshalling = Utf8)]
    public static partial int DAQmxSetCICountEdgesTerm(nint task, string channel, string terminal);

    [LibraryImport(Library, StringMarshalling = Utf8)]
    public static partial int DAQmxCfgSampClkTiming(
        nint task,
        string source,
        double rateHz,
        int edge,
        int mode,
        ulong samples
    );

    [LibraryImport(Library, StringMarshalling = Utf8)]
    public static partial int DAQmxCfgDigEdgeStartTrig(nint task, string source, int edge);

    [LibraryImport(Library)]
    public static partial int DAQmxCfgOutputBuffer(nint task, uint samples);

    [LibraryImport(Library)]
    public static partial int DAQmxSetWriteRegenMode(nint task, int mode);

    [LibraryImport(Library)]
    public static partial int DAQmxSetRealTimeConvLateErrorsToWarnings(nint task, uint convert);

    [LibraryImport(Library)]
    public static partial int DAQmxSetRealTimeWaitForNextSampClkWaitMode(nint task, int mode);

    [LibraryImport(Library)]
    public static partial int DAQmxSetReadWaitMode(nint task, int mode);

    [LibraryImport(Library)]
    public static partial int DAQmxGetSampClkRate(nint task, out double rateHz);

    [LibraryImport(Library, StringMarshalling = Utf8)]
    public static partial int DAQmxGetAIMax(nint task, string channel, out double volts);

    [LibraryImport(Library)]
    public static partial int DAQmxWaitForNextSampleClock(nint task, double timeoutS, out uint isLate);

    [LibraryImport(Library)]
    public static partial int DAQmxReadAnalogF64(
        nint task,
        int samples,
        double timeoutS,
        uint layout,
        Span<double> volts,
        uint size,
        out int read,
        nint reserved
    );

    [LibraryImport(Library)]
    public static partial int DAQmxReadDigitalU32(
        nint task,
        int samples,
        double timeoutS,
        uint layout,
        Span<uint> words,
        uint size,
        out int read,
        nint reserved
    );

    [LibraryImport(Library)]
    public static partial int DAQmxReadCounterScalarU32(nint task, double timeoutS, out uint count, nint reserved);

    [LibraryImport(Library)]
    public static partial int DAQmxWriteAnalogF64(
        nint task,
        int samples,
        uint autoStart,
        double timeoutS,
        uint layout,
        ReadOnlySpan<double> volts,
        out int written,
        nint reserved
    );

    [LibraryImport(Library)]
    public static partial int DAQmxWriteDigitalU32(
        nint task,
        int samples,
        uint autoStart,
        double timeoutS,
        uint layout,
        ReadOnlySpan<uint> words,
        out int written,
        nint reserved
    );

    [LibraryImport(Library)]
    public static partial int DAQmxGetExtendedErrorInfo(Span<byte> text, uint size);

    [LibraryImport(Library)]
    public static partial int DAQmxGetSysDevNames(Span<byte> text, uint size);

    [LibraryImport(Library, StringMarshalling = Utf8)]
    public static partial int DAQmxGetDevProductType(string device, Span<byte> text, uint size);

    [LibraryImport(Library, StringMarshalling = Utf8)]
    public static partial int DAQmxGetDevAIPhysicalChans(string device, Span<byte> text, uint size);

    [LibraryImport(Library, StringMarshalling = Utf8)]
    public static partial int DAQmxGetDevAOPhysicalChans(string device, Span<byte> text, uint size);
}
