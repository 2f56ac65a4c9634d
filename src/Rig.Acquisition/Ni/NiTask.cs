using Rig.Core;
using static Rig.Acquisition.Ni.Daqmx;

namespace Rig.Acquisition.Ni;

/// <summary>
/// One NI-DAQmx task: channels of one kind, such as a board's analog inputs, that are timed together.
/// </summary>
/// <remarks>
/// Each method wraps one or two calls of <see cref="Daqmx"/>, and turns an error into a <see cref="DeviceException"/>.
/// Channels are named as in a rig file, without the board's name. Reading and writing allocate nothing, and their
/// buffers have the channels interleaved.
/// </remarks>
internal sealed class NiTask
{
    /// <summary>A call that should return at once has failed if it takes this long.</summary>
    private const double TimeoutSeconds = 2;

    private readonly string device;
    private readonly nint handle;

    /// <summary>
    /// Makes a task with no channels, for the named board. It must be freed with <see cref="Clear"/>.
    /// </summary>
    public NiTask(string device)
    {
        this.device = device;
        Check(DAQmxCreateTask(name: "", out handle));
    }

    /// <summary>Adds an analog input, whose samples will follow those of the inputs added before it.</summary>
    public void AddAnalogInput(NiInput input)
    {
        var status = DAQmxCreateAIVoltageChan(
            handle,
            FullName(input.Channel),
            name: "",
            (int)input.Terminals,
            min: -input.RangeV,
            max: input.RangeV,
            units: Volts,
            scale: null
        );
        Check(status);
    }

    /// <summary>Adds an analog output, whose samples will follow those of the outputs added before it.</summary>
    public void AddAnalogOutput(NiOutput output)
    {
        var status = DAQmxCreateAOVoltageChan(
            handle,
            FullName(output.Channel),
            name: "",
            min: -output.RangeV,
            max: output.RangeV,
            units: Volts,
            scale: null
        );
        Check(status);
    }

    /// <summary>Adds lines of port 0 as inputs, to be read together as one word.</summary>
    public void AddDigitalInputs(IEnumerable<int> lines) =>
        Check(DAQmxCreateDIChan(handle, LineNames(lines), name: "", AllLinesInOneChannel));

    /// <summary>Adds lines of port 0 as outputs, to be written together as one word.</summary>
    public void AddDigitalOutputs(IEnumerable<int> lines) =>
        Check(DAQmxCreateDOChan(handle, LineNames(lines), name: "", AllLinesInOneChannel));

    /// <summary>Adds a counter, such as <c>ctr0</c>, that counts the rising edges on a terminal, from 0.</summary>
    public void AddEdgeCounter(string counter, string terminal)
    {
        Check(DAQmxCreateCICountEdgesChan(handle, FullName(counter), name: "", RisingEdge, initialCount: 0, CountUp));
        Check(DAQmxSetCICountEdgesTerm(handle, FullName(counter), terminal));
    }

    /// <summary>Times the task by a clock, with a buffer that holds so many samples of each channel.</summary>
    public void UseContinuousClock(string clockTerminal, double rateHz, ulong bufferSamples) =>
        Check(DAQmxCfgSampClkTiming(handle, clockTerminal, rateHz, RisingEdge, ContinuousMode, bufferSamples));

    /// <summary>Times the task by a clock, with no buffer, so that each tick must be served before the next.</summary>
    public void UseSinglePointClock(string clockTerminal, double rateHz) =>
        Check(DAQmxCfgSampClkTiming(handle, clockTerminal, rateHz, RisingEdge, SinglePointMode, samples: 1));

    /// <summary>Holds the first sample back until a rising edge on a terminal, such as <c>PFI0</c>.</summary>
    public void UseStartTrigger(string terminal)
    {
        var isFullName = terminal.StartsWith('/');
        var fullName = isFullName ? terminal : $"/{FullName(terminal)}";
        Check(DAQmxCfgDigEdgeStartTrig(handle, fullName, RisingEdge));
    }

    /// <summary>Sizes an output's buffer. If it runs out, the task fails instead of repeating old samples.</summary>
    public void UseOutputBuffer(int samples)
    {
        Check(DAQmxSetWriteRegenMode(handle, DoNotRegenerate));
        Check(DAQmxCfgOutputBuffer(handle, (uint)samples));
    }

    /// <summary>Lets a single-point task go on after a missed tick, which would otherwise be an error.</summary>
    public void AllowLateTicks() => Check(DAQmxSetRealTimeConvLateErrorsToWarnings(handle, True));

    /// <summary>Makes the task poll for ticks and samples, which keeps a core busy but answers soonest.</summary>
    public void UsePolling()
    {
        Check(DAQmxSetRealTimeWaitForNextSampClkWaitMode(handle, WaitByPolling));
        Check(DAQmxSetReadWaitMode(handle, WaitByPolling));
    }

    /// <summary>
    /// Returns the rate that the board chose, which is the nearest to the wanted one that it can make.
    /// </summary>
    public double GetActualRateHz()
    {
        Check(DAQmxGetSampClkRate(handle, out var rateHz));
        return rateHz;
    }

    /// <summary>Returns the top of the range that the board chose for an analog input, in volts.</summary>
    public double GetActualRangeV(string channel)
    {
        Check(DAQmxGetAIMax(handle, FullName(channel), out var rangeV));
        if (rangeV > 0)
            return rangeV;
        throw new DeviceException($"{FullName(channel)} reports no range. Run the board's self-test.");
    }

    /// <summary>Claims the task's hardware without starting it. This fails if another program holds it.</summary>
    public void Reserve() => Check(DAQmxTaskControl(handle, ReserveAction));

    /// <summary>Starts the task. If it follows another task's clock, nothing happens until that clock runs.</summary>
    public void Start() => Check(DAQmxStartTask(handle));

    /// <summary>Stops the task and frees it. This never throws.</summary>
    public void Clear()
    {
        // A task that has failed returns its error again, and is freed all the same.
        _ = DAQmxClearTask(handle);
    }

    /// <summary>Waits for the sample clock's next tick. Returns true if NI-DAQmx says that the call was late.</summary>
    public bool WaitForTick()
    {
        Check(DAQmxWaitForNextSampleClock(handle, TimeoutSeconds, out var isLate));
        return isLate != False;
    }

    /// <summary>Reads one sample of each analog input.</summary>
    public void ReadAnalogSample(Span<double> volts)
    {
        var status = DAQmxReadAnalogF64(
            handle,
            samples: 1,
            TimeoutSeconds,
            Interleaved,
            volts,
            (uint)volts.Length,
            samplesRead: out _,
            reserved: 0
        );
        Check(status);
    }

    /// <summary>Reads samples of each analog input, and returns how many came in time, which may be none.</summary>
    public int ReadAnalogUpTo(int maxSamples, double timeoutSeconds, Span<double> volts)
    {
        var status = DAQmxReadAnalogF64(
            handle,
            maxSamples,
            timeoutSeconds,
            Interleaved,
            volts,
            (uint)volts.Length,
            out var samplesRead,
            reserved: 0
        );
        var hasTimedOut = status == (int)NiStatus.SamplesNotYetAvailable;
        if (!hasTimedOut)
            Check(status);
        return samplesRead;
    }

    /// <summary>Reads so many samples of the digital inputs, each as a word with line n in bit n.</summary>
    public void ReadDigital(int samples, Span<uint> words)
    {
        var status = DAQmxReadDigitalU32(
            handle,
            samples,
            TimeoutSeconds,
            Interleaved,
            words,
            (uint)words.Length,
            samplesRead: out _,
            reserved: 0
        );
        Check(status);
    }

    /// <summary>Returns the edges counted since the task started. The count wraps round after 2^32 of them.</summary>
    public uint ReadCounter()
    {
        Check(DAQmxReadCounterScalarU32(handle, TimeoutSeconds, out var count, reserved: 0));
        return count;
    }

    /// <summary>Writes so many samples of each analog output, and with <c>autoStart</c> also starts the task.</summary>
    public void WriteAnalog(int samples, ReadOnlySpan<double> volts, bool autoStart = false)
    {
        var status = DAQmxWriteAnalogF64(
            handle,
            samples,
            autoStart ? True : False,
            TimeoutSeconds,
            Interleaved,
            volts,
            samplesWritten: out _,
            reserved: 0
        );
        Check(status);
    }

    /// <summary>Writes so many words to the digital outputs, and with <c>autoStart</c> also starts the task.</summary>
    public void WriteDigital(int samples, ReadOnlySpan<uint> words, bool autoStart = false)
    {
        var status = DAQmxWriteDigitalU32(
            handle,
            samples,
            autoStart ? True : False,
            TimeoutSeconds,
            Interleaved,
            words,
            samplesWritten: out _,
            reserved: 0
        );
        Check(status);
    }

    private string FullName(string channel) => $"{device}/{channel}";

    private string LineNames(IEnumerable<int> lines)
    {
        var names = lines.Order().Select(line => FullName($"port0/line{line}"));
        return string.Join(',', names);
    }

    private void Check(int status) => NiErrors.Check(status, device);
}
