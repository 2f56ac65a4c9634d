using Rig.Core;
using Rig.Core.Devices;

namespace Rig.Acquisition.Ni;

/// <summary>A board in single-point mode: what is computed from one tick's inputs goes out on the next tick.</summary>
/// <remarks>
/// There are no buffers, so the computer must serve each tick of the sample clock before the next. NI-DAQmx says that
/// it was late, but not by how much. A counter on the sample clock therefore gives each sample its index, and missed
/// ticks become a gap in the recording.
/// </remarks>
/// <param name="tasks">Tasks that were configured for single-point mode, which this source takes over.</param>
/// <param name="tell">Takes lines for the operator.</param>
internal sealed class SinglePointSource(NiTasks tasks, Action<string> tell) : NiSource(tasks, tell)
{
    /// <summary>If the counter has not moved on after this many ticks, it is not counting them.</summary>
    private const int MaxTicksWithoutCount = 3;

    private readonly double[] inputVolts = new double[tasks.Layout.Channels.Count];
    private readonly double[] outputVolts = new double[tasks.Settings.Outputs.Count];
    private uint inputLines;
    private uint? lastOutputLines;

    /// <summary>The index of the sample in <see cref="inputVolts"/> and <see cref="inputLines"/>.</summary>
    private long latestSample = -1;

    /// <summary>True if that sample has yet to be put into a block.</summary>
    private bool isSamplePending;

    /// <inheritdoc/>
    protected override void StartTasks()
    {
        Outputs.Resting(outputVolts);
        Tasks.Start();
        WriteOutputs(lines: 0);
    }

    /// <inheritdoc/>
    protected override void FillBlock(SampleBlock block)
    {
        block.Count = 0;
        while (block.Count < block.Capacity)
        {
            if (!isSamplePending)
            {
                ServeNextTick();
                isSamplePending = true;
            }

            if (block.Count == 0)
                block.FirstSample = latestSample;

            // A block cannot span a gap, so a sample that follows missed ticks is kept for the next block.
            if (latestSample != block.EndSample)
                return;

            StoreRow(inputVolts, inputLines, block.Buffer.AsSpan(block.Count * block.Channels));
            block.Count++;
            isSamplePending = false;
        }
    }

    /// <summary>Reads the inputs of the next tick, and writes the outputs for the tick after it.</summary>
    private void ServeNextTick()
    {
        var timing = ReadAnalogInputsAtNextTick();
        Tasks.DigitalIn?.ReadDigital(samples: 1, new Span<uint>(ref inputLines));
        latestSample++;

        if (timing.IsLate && timing.MissedTicks == 0)
            Outputs.LateTick();

        // Output values that missed their ticks are taken and dropped, so that the rest of a signal is on time.
        for (var i = 0; i < timing.MissedTicks; i++)
        {
            latestSample++;
            Outputs.LateTick();
            Outputs.Next(latestSample, inputVolts, outputVolts);
        }

        var lines = Outputs.Next(latestSample + 1, inputVolts, outputVolts);
        RequireOutputLines(lines);
        WriteOutputs(lines);
    }

    private TickTiming ReadAnalogInputsAtNextTick()
    {
        // Sample 0 is taken at the first tick, so the counter reads n + 1 at sample n.
        var expectedSample = latestSample + 1;
        var expectedCount = (uint)(expectedSample + 1);
        for (var attempt = 0; attempt < MaxTicksWithoutCount; attempt++)
        {
            var isLate = Tasks.AnalogIn.WaitForTick();
            Tasks.AnalogIn.ReadAnalogSample(inputVolts);
            var count = Tasks.TickCounter!.ReadCounter();

            // The difference is right even once the counter has wrapped round.
            var missedTicks = unchecked((int)(count - expectedCount));
            if (missedTicks >= 0)
                return new TickTiming(missedTicks, isLate);

            // A tick fell between the last sample and the reading of the counter, so that sample took this one's
            // index. This one is passed over.
        }

        throw new DeviceException(
            $"Counter 0 of {Tasks.Settings.Device} does not count the sample clock. Reset the board in NI MAX."
        );
    }

    private void WriteOutputs(uint lines)
    {
        Tasks.AnalogOut?.WriteAnalog(samples: 1, outputVolts);

        // The lines keep their state, so time is spent on them only when they change.
        if (lines != lastOutputLines)
            Tasks.DigitalOut?.WriteDigital(samples: 1, new ReadOnlySpan<uint>(in lines));
        lastOutputLines = lines;
    }

    /// <summary>How well the computer kept up with one tick.</summary>
    /// <param name="MissedTicks">How many ticks before it went unserved, according to the counter.</param>
    /// <param name="IsLate">True if NI-DAQmx says that the wait for it began too late.</param>
    private readonly record struct TickTiming(int MissedTicks, bool IsLate);
}
