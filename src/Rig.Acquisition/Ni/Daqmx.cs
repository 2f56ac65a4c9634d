using System.Reflection;
using System.Runtime.InteropServices;
using System.Text;
using Rig.Core;

namespace Rig.Acquisition.Ni;

/// <summary>The functions and constants of the NI-DAQmx C library that Rig uses.</summary>
/// <remarks>
/// The functions keep their C names, so that they can be looked up in NI's reference. Each returns a status for
/// <see cref="NiErrors.Check"/>: 0, a negative error or a positive warning. Booleans are 32 bits wide, and a parameter
/// named <c>reserved</c> must be 0. The library's file has a different name on each system, so the imports use a
/// placeholder, which resolves to whichever file <see cref="Load"/> found.
/// </remarks>
internal static partial class Daqmx
{
    /// <summary>The environment variable that names the library, if it is in an unusual place.</summary>
    public const string LibraryVariable = "RIG_NIDAQMX";

    /// <summary><c>DAQmx_Val_Volts</c>: a channel's values are in volts.</summary>
    public const int Volts = 10348;

    /// <summary><c>DAQmx_Val_Rising</c>: a clock, trigger or counter acts on rising edges.</summary>
    public const int RisingEdge = 10280;

    /// <summary><c>DAQmx_Val_CountUp</c>: each edge adds 1 to a counter.</summary>
    public const int CountUp = 10128;

    /// <summary><c>DAQmx_Val_ContSamps</c>: samples pass through a buffer until the task is stopped.</summary>
    public const int ContinuousMode = 10123;

    /// <summary><c>DAQmx_Val_HWTimedSinglePoint</c>: there is no buffer, and each tick is served as it comes.</summary>
    public const int SinglePointMode = 12522;

    /// <summary><c>DAQmx_Val_DoNotAllowRegen</c>: an output that runs out of samples fails, and repeats none.</summary>
    public const int DoNotRegenerate = 10158;

    /// <summary><c>DAQmx_Val_Poll</c>: a wait keeps the core busy, and so ends as soon as it can.</summary>
    public const int WaitByPolling = 12524;

    /// <summary>
    /// <c>DAQmx_Val_Task_Reserve</c>: claims a task's hardware, so that no other program can take it.
    /// </summary>
    public const int ReserveAction = 4;

    /// <summary><c>DAQmx_Val_ChanForAllLines</c>: a task's digital lines are read or written as one word.</summary>
    public const int AllLinesInOneChannel = 1;

    /// <summary><c>DAQmx_Val_GroupByScanNumber</c>: a buffer has every channel's first sample, then the next.</summary>
    public const uint Interleaved = 1;

    /// <summary>The library's boolean for yes.</summary>
    public const uint True = 1;

    /// <summary>The library's boolean for no.</summary>
    public const uint False = 0;

    private const string Library = "nidaqmx";
    private const StringMarshalling Utf8 = StringMarshalling.Utf8;
    private static nint libraryHandle;

    static Daqmx() => NativeLibrary.SetDllImportResolver(typeof(Daqmx).Assembly, ResolveLibrary);

    /// <summary>
    /// Loads the library, which must precede any call to it. A process keeps the first that it loads.
    /// </summary>
    /// <param name="path">
    /// The library's file. By default, the one in <see cref="LibraryVariable"/> or else NI's.
    /// </param>
    /// <exception cref="DeviceException">The library cannot be loaded.</exception>
    public static void Load(string? path = null)
    {
        if (libraryHandle != 0)
            return;

        var names = LibraryNamesToTry(path ?? Environment.GetEnvironmentVariable(LibraryVariable));
        foreach (var name in names)
        {
            if (!NativeLibrary.TryLoad(name, out var handle))
                continue;

            var isDaqmx = NativeLibrary.TryGetExport(handle, nameof(DAQmxCreateTask), out _);
            if (isDaqmx)
            {
                libraryHandle = handle;
                return;
            }
        }

        throw new DeviceException(
            $"The NI-DAQmx driver is not installed ({string.Join(" or ", names)} cannot be loaded). "
                + $"Install it from ni.com, or name its library in {LibraryVariable}."
        );
    }

    /// <summary>Decodes text that the library wrote into a buffer, up to the zero byte that ends it.</summary>
    public static string DecodeText(ReadOnlySpan<byte> buffer)
    {
        var length = buffer.IndexOf((byte)0);
        var text = length >= 0 ? buffer[..length] : buffer;
        return Encoding.UTF8.GetString(text);
    }

    /// <summary>Makes an empty task. Given an empty name, NI-DAQmx chooses one.</summary>
    [LibraryImport(Library, StringMarshalling = Utf8)]
    public static partial int DAQmxCreateTask(string name, out nint task);

    /// <summary>Starts a task. One that follows another task's clock then waits for that clock.</summary>
    [LibraryImport(Library)]
    public static partial int DAQmxStartTask(nint task);

    /// <summary>Stops a task and frees it, after which its handle is no longer valid.</summary>
    [LibraryImport(Library)]
    public static partial int DAQmxClearTask(nint task);

    /// <summary>Changes a task's state, by an action such as <see cref="ReserveAction"/>.</summary>
    [LibraryImport(Library)]
    public static partial int DAQmxTaskControl(nint task, int action);

    /// <summary>Adds an analog input to a task. The board takes a range that covers the given one.</summary>
    [LibraryImport(Library, StringMarshalling = Utf8)]
    public static partial int DAQmxCreateAIVoltageChan(
        nint task,
        string physicalChannel,
        string name,
        int terminals,
        double min,
        double max,
        int units,
        string? scale
    );

    /// <summary>Adds an analog output to a task, with the range of the values that it will be given.</summary>
    [LibraryImport(Library, StringMarshalling = Utf8)]
    public static partial int DAQmxCreateAOVoltageChan(
        nint task,
        string physicalChannel,
        string name,
        double min,
        double max,
        int units,
        string? scale
    );

    /// <summary>Adds digital input lines to a task, from a list of names with commas between them.</summary>
    [LibraryImport(Library, StringMarshalling = Utf8)]
    public static partial int DAQmxCreateDIChan(nint task, string lines, string name, int grouping);

    /// <summary>Adds digital output lines to a task, from a list of names with commas between them.</summary>
    [LibraryImport(Library, StringMarshalling = Utf8)]
    public static partial int DAQmxCreateDOChan(nint task, string lines, string name, int grouping);

    /// <summary>Adds a counter of edges to a task.</summary>
    [LibraryImport(Library, StringMarshalling = Utf8)]
    public static partial int DAQmxCreateCICountEdgesChan(
        nint task,
        string counter,
        string name,
        int edge,
        uint initialCount,
        int direction
    );

    /// <summary>Chooses the terminal whose edges a counter counts.</summary>
    [LibraryImport(Library, StringMarshalling = Utf8)]
    public static partial int DAQmxSetCICountEdgesTerm(nint task, string channel, string terminal);

    /// <summary>
    /// Gives a task a sample clock: the board's own if <paramref name="source"/> is empty, or else that terminal.
    /// In continuous mode, <paramref name="samples"/> sizes the buffer, in samples of each channel.
    /// </summary>
    [LibraryImport(Library, StringMarshalling = Utf8)]
    public static partial int DAQmxCfgSampClkTiming(
        nint task,
        string source,
        double rateHz,
        int edge,
        int mode,
        ulong samples
    );

    /// <summary>Makes a started task wait for an edge on a terminal before it takes its first sample.</summary>
    [LibraryImport(Library, StringMarshalling = Utf8)]
    public static partial int DAQmxCfgDigEdgeStartTrig(nint task, string source, int edge);

    /// <summary>Sets the size of an output task's buffer, in samples of each channel.</summary>
    [LibraryImport(Library)]
    public static partial int DAQmxCfgOutputBuffer(nint task, uint samples);

    /// <summary>Chooses whether an output that runs out of samples repeats old ones or fails.</summary>
    [LibraryImport(Library)]
    public static partial int DAQmxSetWriteRegenMode(nint task, int mode);

    /// <summary>Chooses whether a missed tick in single-point mode is a warning instead of an error.</summary>
    [LibraryImport(Library)]
    public static partial int DAQmxSetRealTimeConvLateErrorsToWarnings(nint task, uint convert);

    /// <summary>Chooses how <see cref="DAQmxWaitForNextSampleClock"/> waits.</summary>
    [LibraryImport(Library)]
    public static partial int DAQmxSetRealTimeWaitForNextSampClkWaitMode(nint task, int mode);

    /// <summary>Chooses how a read waits for its samples.</summary>
    [LibraryImport(Library)]
    public static partial int DAQmxSetReadWaitMode(nint task, int mode);

    /// <summary>Gets the rate that the board will really use, which may differ from the one asked for.</summary>
    [LibraryImport(Library)]
    public static partial int DAQmxGetSampClkRate(nint task, out double rateHz);

    /// <summary>Gets the top of the range that the board chose for an analog input.</summary>
    [LibraryImport(Library, StringMarshalling = Utf8)]
    public static partial int DAQmxGetAIMax(nint task, string channel, out double volts);

    /// <summary>In single-point mode, waits for the next tick, and reports whether the call came too late.</summary>
    [LibraryImport(Library)]
    public static partial int DAQmxWaitForNextSampleClock(nint task, double timeoutS, out uint isLate);

    /// <summary>
    /// Reads <paramref name="samples"/> samples of each analog input, into a buffer of <paramref name="size"/>
    /// values in all.
    /// </summary>
    [LibraryImport(Library)]
    public static partial int DAQmxReadAnalogF64(
        nint task,
        int samples,
        double timeoutS,
        uint layout,
        Span<double> volts,
        uint size,
        out int samplesRead,
        nint reserved
    );

    /// <summary>Reads samples of the digital inputs, each as a word with line n in bit n.</summary>
    [LibraryImport(Library)]
    public static partial int DAQmxReadDigitalU32(
        nint task,
        int samples,
        double timeoutS,
        uint layout,
        Span<uint> words,
        uint size,
        out int samplesRead,
        nint reserved
    );

    /// <summary>Reads a counter's present count.</summary>
    [LibraryImport(Library)]
    public static partial int DAQmxReadCounterScalarU32(nint task, double timeoutS, out uint count, nint reserved);

    /// <summary>Writes <paramref name="samples"/> samples of each analog output.</summary>
    [LibraryImport(Library)]
    public static partial int DAQmxWriteAnalogF64(
        nint task,
        int samples,
        uint autoStart,
        double timeoutS,
        uint layout,
        ReadOnlySpan<double> volts,
        out int samplesWritten,
        nint reserved
    );

    /// <summary>Writes samples of the digital outputs, each as a word with line n in bit n.</summary>
    [LibraryImport(Library)]
    public static partial int DAQmxWriteDigitalU32(
        nint task,
        int samples,
        uint autoStart,
        double timeoutS,
        uint layout,
        ReadOnlySpan<uint> words,
        out int samplesWritten,
        nint reserved
    );

    /// <summary>Gets a description of the last error.</summary>
    [LibraryImport(Library)]
    public static partial int DAQmxGetExtendedErrorInfo(Span<byte> text, uint size);

    /// <summary>Gets the names of all boards, with commas between them.</summary>
    [LibraryImport(Library)]
    public static partial int DAQmxGetSysDevNames(Span<byte> text, uint size);

    /// <summary>Gets a board's model.</summary>
    [LibraryImport(Library, StringMarshalling = Utf8)]
    public static partial int DAQmxGetDevProductType(string device, Span<byte> text, uint size);

    /// <summary>Gets the full names of a board's analog inputs, with commas between them.</summary>
    [LibraryImport(Library, StringMarshalling = Utf8)]
    public static partial int DAQmxGetDevAIPhysicalChans(string device, Span<byte> text, uint size);

    /// <summary>Gets the full names of a board's analog outputs, with commas between them.</summary>
    [LibraryImport(Library, StringMarshalling = Utf8)]
    public static partial int DAQmxGetDevAOPhysicalChans(string device, Span<byte> text, uint size);

    private static string[] LibraryNamesToTry(string? path)
    {
        if (!string.IsNullOrEmpty(path))
            return [path];
        if (OperatingSystem.IsWindows())
            return ["nicai_utf8.dll", "nicaiu.dll"];
        return ["libnidaqmx.so.1", "libnidaqmx.so"];
    }

    /// <summary>Returning 0 leaves any other library to the runtime's usual search.</summary>
    private static nint ResolveLibrary(string name, Assembly assembly, DllImportSearchPath? searchPath) =>
        name == Library ? libraryHandle : 0;
}
