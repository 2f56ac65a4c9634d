using Rig.Core;
using Rig.Core.Devices;

namespace Rig.Acquisition.Ni;

/// <summary>A board in continuous mode, in which its inputs and outputs pass through buffers.</summary>
/// <remarks>
/// Before the clock starts, the output buffers are given <see cref="NiTasks.LeadSamples"/> samples. From then on, one
/// output sample is written for each input sample that is read, so the outputs keep that lead. If the computer stalls
/// for longer than the lead, the outputs run out and NI-DAQmx reports an error.
/// </remarks>
internal sealed class BufferedSource : NiSource
{
    /// <summary>The most signal that one read takes. It is short beside the lead, which each read restores.</summary>
    private const double MaxReadSeconds = 0.01;

    /// <summary>As long as <see cref="ISampleSource.Read"/> may wait.</summary>
    private const double ReadTimeoutSeconds = 0.1;

    /// <summary>After this many timeouts in a row, or 3 s, the board is taken to have failed.</summary>
    private const int MaxEmptyReads = 30;

    private readonly int maxSamplesPerRead;
    private readonly double[] inputVolts;
    private readonly uint[] inputLines;
    private readonly double[] outputVolts;
    private readonly uint[] outputLines;
    private long samplesRead;
    private long samplesWritten;
    private int emptyReads;

    /// <summary>Takes over tasks that were configured for continuous mode.</summary>
    public BufferedSource(NiTasks tasks, Action<string> tell)
        : base(tasks, tell)
    {
        maxSamplesPerRead = (int)Math.Ceiling(MaxReadSeconds * Layout.SampleRateHz);
        inputVolts = new double[maxSamplesPerRead * tasks.VoltsPerStep.Length];
        inputLines = new uint[maxSamplesPerRead];
        outputVolts = new double[tasks.LeadSamples * Outputs.Names.Count];
        outputLines = new uint[tasks.LeadSamples];

        if (tasks.Settings.StartTrigger is { } terminal)
            tell($"Acquisition will wait for a rising edge on {terminal}.");
    }

    /// <inheritdoc/>
    protected override void StartTasks()
    {
        WriteOutputs(Tasks.LeadSamples);
        Tasks.Start();
    }

    /// <inheritdoc/>
    protected override void FillBlock(SampleBlock block)
    {
        var wantedSamples = Math.Min(maxSamplesPerRead, block.Capacity);
        var count = Tasks.AnalogIn.ReadAnalogUpTo(wantedSamples, ReadTimeoutSeconds, inputVolts);
        block.FirstSample = samplesRead;
        block.Count = count;
        if (count == 0)
        {
            CountEmptyRead();
            return;
        }

        samplesRead += count;
        emptyReads = 0;
        WriteOutputs(count);

        Tasks.DigitalIn?.ReadDigital(count, inputLines);
        var analogInputCount = Tasks.VoltsPerStep.Length;
        for (var i = 0; i < count; i++)
        {
            var volts = inputVolts.AsSpan(i * analogInputCount);
            var row = block.Buffer.AsSpan(i * block.Channels);
            StoreRow(volts, inputLines[i], row);
        }
    }

    private void CountEmptyRead()
    {
        var isAwaitingTrigger = samplesRead == 0 && Tasks.Settings.StartTrigger is not null;
        if (isAwaitingTrigger)
            return;

        emptyReads++;
        if (emptyReads >= MaxEmptyReads)
        {
            throw new DeviceException(
                $"{Tasks.Settings.Device} has stopped sending samples. Check its cable, and reset it in NI MAX."
            );
        }
    }

    /// <summary>Takes the next samples from the output schedule, and adds them to the board's buffers.</summary>
    private void WriteOutputs(int count)
    {
        var analogOutputCount = Outputs.Names.Count;
        for (var i = 0; i < count; i++)
        {
            // These samples lie in the future, so there are no inputs to go with them.
            var volts = outputVolts.AsSpan(i * analogOutputCount, analogOutputCount);
            var lines = Outputs.Next(samplesWritten, inputVolts: [], volts);
            RequireOutputLines(lines);
            outputLines[i] = lines;
            samplesWritten++;
        }

        Tasks.AnalogOut?.WriteAnalog(count, outputVolts);
        Tasks.DigitalOut?.WriteDigital(count, outputLines);
    }
}
