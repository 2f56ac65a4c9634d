using Rig.Core;
using Rig.Core.Devices;
using static Rig.Acquisition.Ni.Daqmx;

namespace Rig.Acquisition.Ni;

/// <summary>A board's tasks, configured and reserved. All follow the analog input's sample clock. A task that is not needed is 0.</summary>
internal sealed class NiTasks
{
    public const string DigitalName = "digital";
    public const double TimeoutS = 2;
    private const double InputBufferS = 10;

    private readonly List<nint> all = [];

    public NiTasks(NiAcquisition settings)
    {
        Settings = settings;
        NiInput[] inputs = [.. settings.Inputs.OrderBy(input => input.Role != ChannelRole.Electrode)];
        try
        {
            AnalogIn = NewAnalogInput(inputs);
            Check(DAQmxGetSampClkRate(AnalogIn, out var rateHz));
            VoltsPerStep = [.. inputs.Select(CoercedStep)];
            Layout = Describe(inputs, rateHz);
            LeadSamples = (int)Math.Ceiling(settings.LeadMs * rateHz / 1000);
            (AnalogOut, DigitalOut, DigitalIn) = (NewAnalogOutput(), NewDigitalOutput(), NewDigitalInput());
            if (settings.SinglePoint)
                Ticks = ClockSinglePoints();
            else
                ClockBuffers();
            all.ForEach(task => Check(DAQmxTaskControl(task, Reserve)));
        }
        catch
        {
            Clear();
            throw;
        }
    }

    public NiAcquisition Settings { get; }

    public SourceLayout Layout { get; }

    /// <summary>Of each analog input, in the layout's order.</summary>
    public double[] VoltsPerStep { get; }

    public int LeadSamples { get; }

    public nint AnalogIn { get; }

    public nint AnalogOut { get; }

    public nint DigitalIn { get; }

    public nint DigitalOut { get; }

    /// <summary>In single-point mode, a counter of the sample clock's edges.</summary>
    public nint Ticks { get; }

    private string SampleClock => $"/{Settings.Device}/ai/SampleClock";

    public void Check(int status) => NiErrors.Check(status, Settings.Device);

    /// <summary>The analog input starts last, so that the others see its first tick.</summary>
    public void Start()
    {
        foreach (var task in all.Skip(1).Append(AnalogIn))
            Check(DAQmxStartTask(task));
    }

    /// <summary>Stops and frees every task. One that has failed returns its error again, and is freed all the same.</summary>
    public void Clear()
    {
        all.ForEach(task => _ = DAQmxClearTask(task));
        all.Clear();
    }

    /// <summary>A stopped output keeps its last value, and a failed task takes no more, so new unclocked tasks write these.</summary>
    public void Leave(double[] volts)
    {
        Clear();
        for (var i = 0; i < volts.Length; i++)
            volts[i] = Math.Clamp(volts[i], -Settings.Outputs[i].RangeV, Settings.Outputs[i].RangeV);
        try
        {
            try
            {
                if (NewAnalogOutput() is not 0 and var analog)
                    Check(DAQmxWriteAnalogF64(analog, 1, 1, TimeoutS, Interleaved, volts, out _, 0));
            }
            finally
            {
                if (NewDigitalOutput() is not 0 and var digital)
                    Check(DAQmxWriteDigitalU32(digital, 1, 1, TimeoutS, Interleaved, [0], out _, 0));
            }
        }
        finally
        {
            Clear();
        }
    }

    private SourceLayout Describe(NiInput[] inputs, double rateHz)
    {
        var channels = inputs.Zip(VoltsPerStep, (input, step) =>
            input.Gain is { } gain
                ? new Channel(input.Name, input.Role, 1e6 * step / gain, "uV")
                : new Channel(input.Name, input.Role, step, "V")
        );
        if (Settings.DigitalInputs.Count > 0)
            channels = channels.Append(new Channel(DigitalName, ChannelRole.Digital, 1, ""));
        return new SourceLayout(
            rateHz,
            [.. channels],
            Settings.Probe is { } probe ? [.. ProbeFile.Read(probe).Select(c => c.Position)] : []
        );
    }

    private double CoercedStep(NiInput input)
    {
        Check(DAQmxGetAIMax(AnalogIn, Physical(input.Channel), out var rangeV));
        return rangeV > 0
            ? rangeV / short.MaxValue
            : throw new DeviceException($"{Physical(input.Channel)} reports no range. Run the board's self-test.");
    }

    private nint NewAnalogInput(NiInput[] inputs)
    {
        var task = NewTask();
        foreach (var input in inputs)
            Check(
                DAQmxCreateAIVoltageChan(
                    task,
                    Physical(input.Channel),
                    "",
                    (int)input.Terminals,
                    -input.RangeV,
                    input.RangeV,
                    Volts,
                    null
                )
            );
        Clock(task, "", Settings.SampleRateHz);
        if (Settings.StartTrigger is { } terminal)
            Check(
                DAQmxCfgDigEdgeStartTrig(task, terminal.StartsWith('/') ? terminal : $"/{Physical(terminal)}", Rising)
            );
        return task;
    }

    private nint NewAnalogOutput()
    {
        var task = Settings.Outputs.Count > 0 ? NewTask() : 0;
        foreach (var output in Settings.Outputs)
            Check(
                DAQmxCreateAOVoltageChan(task, Physical(output.Channel), "", -output.RangeV, output.RangeV, Volts, null)
            );
        return task;
    }

    private nint NewDigitalInput() => NewDigital(Settings.DigitalInputs, DAQmxCreateDIChan);

    private nint NewDigitalOutput() => NewDigital(Settings.DigitalOutputs, DAQmxCreateDOChan);

    private nint NewDigital(IReadOnlyList<int> lines, Func<nint, string, string, int, int> create)
    {
        if (lines.Count == 0)
            return 0;
        var task = NewTask();
        Check(
            create(
                task,
                string.Join(',', lines.Order().Select(line => Physical($"port0/line{line}"))),
                "",
                AllLinesInOneChannel
            )
        );
        return task;
    }

    private void ClockBuffers()
    {
        foreach (var task in all.Skip(1))
        {
            Clock(task, SampleClock, Layout.SampleRateHz);
            if (task == DigitalIn)
                continue;
            Check(DAQmxSetWriteRegenMode(task, DoNotRegenerate));
            Check(DAQmxCfgOutputBuffer(task, (uint)(4 * LeadSamples)));
        }
    }

    // Lines stay unclocked here, since few boards clock them point by point.
    private nint ClockSinglePoints()
    {
        Check(DAQmxSetRealTimeConvLateErrorsToWarnings(AnalogIn, 1));
        Check(DAQmxSetRealTimeWaitForNextSampClkWaitMode(AnalogIn, Poll));
        Check(DAQmxSetReadWaitMode(AnalogIn, Poll));
        if (AnalogOut != 0)
        {
            Clock(AnalogOut, SampleClock, Layout.SampleRateHz);
            Check(DAQmxSetRealTimeConvLateErrorsToWarnings(AnalogOut, 1));
        }
        var counter = NewTask();
        Check(DAQmxCreateCICountEdgesChan(counter, Physical("ctr0"), "", Rising, 0, CountUp));
        Check(DAQmxSetCICountEdgesTerm(counter, Physical("ctr0"), SampleClock));
        return counter;
    }

    private void Clock(nint task, string source, double rateHz) =>
        Check(
            Settings.SinglePoint
                ? DAQmxCfgSampClkTiming(task, source, rateHz, Rising, SinglePoint, 1)
                : DAQmxCfgSampClkTiming(task, source, rateHz, Rising, Continuous, (ulong)(InputBufferS * rateHz))
        );

    private nint NewTask()
    {
        Check(DAQmxCreateTask("", out var task));
        all.Add(task);
        return task;
    }

    private string Physical(string channel) => $"{Settings.Device}/{channel}";
}
