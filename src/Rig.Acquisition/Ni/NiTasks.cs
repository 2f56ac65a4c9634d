using Rig.Core;
using Rig.Core.Devices;

namespace Rig.Acquisition.Ni;

/// <summary>All the NI-DAQmx tasks that a board's settings call for, configured and reserved.</summary>
/// <remarks>
/// NI-DAQmx needs a task for each kind of channel. The analog input's task makes the sample clock and the others follow
/// it, so sample n of every input and output belongs to the same tick. The exception is the digital lines in
/// single-point mode, which the computer reads and writes as it serves each tick.
/// </remarks>
internal sealed class NiTasks
{
    /// <summary>The name, in recordings, of the channel that holds the digital inputs.</summary>
    public const string DigitalChannelName = "digital";

    /// <summary>How long the computer can fall behind with its reading before inputs are lost.</summary>
    private const double InputBufferSeconds = 10;

    /// <summary>An output's buffer is this many times its lead, so that a write always finds room.</summary>
    private const int OutputBufferLeads = 4;

    /// <summary>As a clock's terminal, this asks for the board's own clock.</summary>
    private const string OnboardClock = "";

    private const double UvPerVolt = 1e6;
    private const double MsPerSecond = 1000;

    /// <summary>Every task that has yet to be cleared, in the order of creation.</summary>
    private readonly List<NiTask> openTasks = [];

    /// <summary>Sets the board up without starting it or changing any output.</summary>
    /// <exception cref="DeviceException">The board is absent or in use, or cannot take the settings.</exception>
    public NiTasks(NiAcquisition settings)
    {
        Settings = settings;

        // A layout has its electrodes first.
        NiInput[] inputs =
        [
            .. settings.Inputs.Where(input => input.Role == ChannelRole.Electrode),
            .. settings.Inputs.Where(input => input.Role != ChannelRole.Electrode),
        ];
        try
        {
            AnalogIn = CreateAnalogInput(inputs);
            var rateHz = AnalogIn.GetActualRateHz();
            VoltsPerStep = [.. inputs.Select(input => AnalogIn.GetActualRangeV(input.Channel) / short.MaxValue)];
            Layout = CreateLayout(inputs, rateHz);
            LeadSamples = (int)Math.Ceiling(settings.LeadMs * rateHz / MsPerSecond);

            AnalogOut = CreateAnalogOutput();
            DigitalOut = CreateDigitalOutput();
            DigitalIn = CreateDigitalInput();
            if (settings.SinglePoint)
            {
                ConfigureSinglePointMode();
                TickCounter = CreateTickCounter();
            }
            else
            {
                ConfigureContinuousMode();
            }

            foreach (var task in openTasks)
                task.Reserve();
        }
        catch
        {
            Clear();
            throw;
        }
    }

    /// <summary>
    /// What the rig file asked for. <see cref="Layout"/> has the rate and ranges that the board took.
    /// </summary>
    public NiAcquisition Settings { get; }

    /// <summary>The electrodes, then the other analog inputs, then one channel for any digital inputs.</summary>
    public SourceLayout Layout { get; }

    /// <summary>What one stored step of each analog input is worth at the board, in the layout's order.</summary>
    public double[] VoltsPerStep { get; }

    /// <summary>How many samples ahead of the inputs the outputs are written, in continuous mode.</summary>
    public int LeadSamples { get; }

    /// <summary>The task of the analog inputs, which also makes the sample clock.</summary>
    public NiTask AnalogIn { get; }

    /// <summary>The task of the analog outputs; null if there are none.</summary>
    public NiTask? AnalogOut { get; }

    /// <summary>The task of the digital inputs; null if there are none.</summary>
    public NiTask? DigitalIn { get; }

    /// <summary>The task of the digital outputs; null if there are none.</summary>
    public NiTask? DigitalOut { get; }

    /// <summary>The task that counts the sample clock's ticks; null except in single-point mode.</summary>
    public NiTask? TickCounter { get; }

    private string SampleClockTerminal => $"/{Settings.Device}/ai/SampleClock";

    /// <summary>Starts every task. The analog input starts last, so that the others see its first tick.</summary>
    public void Start()
    {
        foreach (var task in openTasks)
        {
            if (task != AnalogIn)
                task.Start();
        }

        AnalogIn.Start();
    }

    /// <summary>Stops and frees every task. The outputs keep whatever values they had.</summary>
    public void Clear()
    {
        foreach (var task in openTasks)
            task.Clear();
        openTasks.Clear();
    }

    /// <summary>
    /// Stops and frees every task, and leaves the analog outputs at given voltages and the lines low.
    /// </summary>
    /// <param name="finalVolts">A voltage for each analog output, which is clamped to the output's range.</param>
    /// <exception cref="DeviceException">An output could not be set.</exception>
    public void ClearAndSetOutputs(double[] finalVolts)
    {
        // A task that has failed takes no more samples, so new tasks with no clock write the final values.
        Clear();

        var clampedVolts = new double[finalVolts.Length];
        for (var i = 0; i < finalVolts.Length; i++)
        {
            var rangeV = Settings.Outputs[i].RangeV;
            clampedVolts[i] = Math.Clamp(finalVolts[i], -rangeV, rangeV);
        }

        try
        {
            SetOutputsAtOnce(clampedVolts);
        }
        finally
        {
            Clear();
        }
    }

    private static Channel ToChannel(NiInput input, double voltsPerStep)
    {
        if (input.Gain is { } gain)
            return new Channel(input.Name, input.Role, UvPerVolt * voltsPerStep / gain, "uV");
        return new Channel(input.Name, input.Role, voltsPerStep, "V");
    }

    private void SetOutputsAtOnce(double[] volts)
    {
        const uint AllLinesLow = 0;
        try
        {
            var analogOut = CreateAnalogOutput();
            analogOut?.WriteAnalog(samples: 1, volts, autoStart: true);
        }
        finally
        {
            // The lines are lowered even if the analog outputs could not be set.
            var digitalOut = CreateDigitalOutput();
            digitalOut?.WriteDigital(samples: 1, [AllLinesLow], autoStart: true);
        }
    }

    private SourceLayout CreateLayout(NiInput[] inputs, double rateHz)
    {
        var channels = inputs.Zip(VoltsPerStep, ToChannel).ToList();
        if (Settings.DigitalInputs.Count > 0)
            channels.Add(new Channel(DigitalChannelName, ChannelRole.Digital, UnitsPerStep: 1, Units: ""));

        PointUm[] positions = [];
        if (Settings.Probe is not null)
            positions = [.. ProbeFile.Read(Settings.Probe).Select(contact => contact.Position)];
        return new SourceLayout(rateHz, [.. channels], positions);
    }

    private NiTask CreateAnalogInput(NiInput[] inputs)
    {
        var task = CreateTask();
        foreach (var input in inputs)
            task.AddAnalogInput(input);

        UseClock(task, OnboardClock, Settings.SampleRateHz);
        if (Settings.StartTrigger is not null)
            task.UseStartTrigger(Settings.StartTrigger);
        return task;
    }

    private NiTask? CreateAnalogOutput()
    {
        if (Settings.Outputs.Count == 0)
            return null;

        var task = CreateTask();
        foreach (var output in Settings.Outputs)
            task.AddAnalogOutput(output);
        return task;
    }

    private NiTask? CreateDigitalInput()
    {
        if (Settings.DigitalInputs.Count == 0)
            return null;

        var task = CreateTask();
        task.AddDigitalInputs(Settings.DigitalInputs);
        return task;
    }

    private NiTask? CreateDigitalOutput()
    {
        if (Settings.DigitalOutputs.Count == 0)
            return null;

        var task = CreateTask();
        task.AddDigitalOutputs(Settings.DigitalOutputs);
        return task;
    }

    private NiTask CreateTickCounter()
    {
        var task = CreateTask();
        task.AddEdgeCounter("ctr0", SampleClockTerminal);
        return task;
    }

    private NiTask CreateTask()
    {
        var task = new NiTask(Settings.Device);
        openTasks.Add(task);
        return task;
    }

    private void ConfigureContinuousMode()
    {
        NiTask?[] outputTasks = [AnalogOut, DigitalOut];
        foreach (var task in outputTasks)
        {
            if (task is null)
                continue;

            FollowSampleClock(task);
            task.UseOutputBuffer(OutputBufferLeads * LeadSamples);
        }

        if (DigitalIn is not null)
            FollowSampleClock(DigitalIn);
    }

    /// <summary>The digital lines get no clock in this mode, since few boards can clock them point by point.</summary>
    private void ConfigureSinglePointMode()
    {
        AnalogIn.AllowLateTicks();
        AnalogIn.UsePolling();
        if (AnalogOut is not null)
        {
            FollowSampleClock(AnalogOut);
            AnalogOut.AllowLateTicks();
        }
    }

    private void FollowSampleClock(NiTask task) => UseClock(task, SampleClockTerminal, Layout.SampleRateHz);

    private void UseClock(NiTask task, string clockTerminal, double rateHz)
    {
        if (Settings.SinglePoint)
            task.UseSinglePointClock(clockTerminal, rateHz);
        else
            task.UseContinuousClock(clockTerminal, rateHz, bufferSamples: (ulong)(InputBufferSeconds * rateHz));
    }
}
