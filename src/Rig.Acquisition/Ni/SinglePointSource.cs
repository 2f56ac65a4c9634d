using Rig.Core;
using Rig.Core.Devices;
using static Rig.Acquisition.Ni.Daqmx;

namespace Rig.Acquisition.Ni;

/// <summary>
/// Single-point mode: what is computed from one tick's inputs goes out on the next. The driver says that a tick was late but not
/// by how much, so a counter on the sample clock gives each sample its index, and missed ticks are a gap.
/// </summary>
internal sealed class SinglePointSource(NiTasks tasks, Action<string> tell) : NiSource(tasks, tell)
{
    private readonly double[] inputVolts = new double[tasks.Layout.Channels.Count];
    private readonly double[] outputVolts = new double[tasks.Settings.Outputs.Count];
    private long sample = -1;
    private uint linesIn;
    private uint? linesOut;
    private bool unstored;

    protected override void Begin()
    {
        Outputs.Resting(outputVolts);
        Tasks.Start();
        Write(0);
    }

    protected override void Fill(SampleBlock block)
    {
        for (block.Count = 0; block.Count < block.Capacity; block.Count++, unstored = false)
        {
            if (!unstored)
                Tick();
            unstored = true;
            if (block.Count == 0)
                block.FirstSample = sample;
            else if (sample != block.EndSample)
                return;
            Store(inputVolts, linesIn, block.Buffer.AsSpan(block.Count * block.Channels));
        }
    }

    /// <summary>Reads the next tick's inputs, and returns how many ticks were missed before it.</summary>
    private int Await(out uint isLate)
    {
        // A sample read just before an edge takes that edge's index. The sample that really has it is then passed over.
        for (var tries = 0; tries < 3; tries++)
        {
            Tasks.Check(DAQmxWaitForNextSampleClock(Tasks.AnalogIn, NiTasks.TimeoutS, out isLate));
            Tasks.Check(
                DAQmxReadAnalogF64(
                    Tasks.AnalogIn,
                    1,
                    NiTasks.TimeoutS,
                    Interleaved,
                    inputVolts,
                    (uint)inputVolts.Length,
                    out _,
                    0
                )
            );
            Tasks.Check(DAQmxReadCounterScalarU32(Tasks.Ticks, NiTasks.TimeoutS, out var edges, 0));
            // The difference is right even once the counter has wrapped.
            if (unchecked((int)(edges - (uint)(sample + 2))) is >= 0 and var missed)
                return missed;
        }
        throw new DeviceException(
            $"Counter 0 of {Tasks.Settings.Device} does not count the sample clock. Reset the board in NI MAX."
        );
    }

    private void Tick()
    {
        var missed = Await(out var isLate);
        if (Tasks.DigitalIn != 0)
            Tasks.Check(
                DAQmxReadDigitalU32(
                    Tasks.DigitalIn,
                    1,
                    NiTasks.TimeoutS,
                    Interleaved,
                    new Span<uint>(ref linesIn),
                    1,
                    out _,
                    0
                )
            );
        if (missed == 0 && isLate != 0)
            Outputs.LateTick();
        for (sample++; missed > 0; missed--)
        {
            // Values that missed their ticks are dropped, so that the rest of a signal is on time.
            Outputs.LateTick();
            Outputs.Next(++sample, inputVolts, outputVolts);
        }
        Write(Driven(Outputs.Next(sample + 1, inputVolts, outputVolts)));
    }

    private void Write(uint lines)
    {
        if (Tasks.AnalogOut != 0)
            Tasks.Check(
                DAQmxWriteAnalogF64(Tasks.AnalogOut, 1, 0, NiTasks.TimeoutS, Interleaved, outputVolts, out _, 0)
            );
        if (Tasks.DigitalOut != 0 && lines != linesOut)
            Tasks.Check(
                DAQmxWriteDigitalU32(
                    Tasks.DigitalOut,
                    1,
                    0,
                    NiTasks.TimeoutS,
                    Interleaved,
                    new ReadOnlySpan<uint>(in lines),
                    out _,
                    0
                )
            );
        linesOut = lines;
    }
}
