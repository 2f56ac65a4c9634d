using Rig.Core;
using Rig.Core.Devices;
using static Rig.Acquisition.Ni.Daqmx;

namespace Rig.Acquisition.Ni;

/// <summary>Continuous mode. One output sample is written for each input sample read, so the outputs keep their lead.</summary>
internal sealed class BufferedSource : NiSource
{
    private const double ReadSeconds = 0.01;
    private const double PatienceS = 0.1;
    private const int MostEmptyReads = 30;

    private readonly int mostSamples;
    private readonly double[] inputVolts;
    private readonly double[] outputVolts;
    private readonly uint[] words;
    private long read;
    private long written;
    private int emptyReads;

    public BufferedSource(NiTasks tasks, Action<string> tell)
        : base(tasks, tell)
    {
        mostSamples = (int)Math.Ceiling(ReadSeconds * Layout.SampleRateHz);
        inputVolts = new double[mostSamples * tasks.VoltsPerStep.Length];
        outputVolts = new double[tasks.LeadSamples * Outputs.Names.Count];
        words = new uint[tasks.LeadSamples];
        if (tasks.Settings.StartTrigger is { } terminal)
            tell($"Acquisition will wait for a rising edge on {terminal}.");
    }

    protected override void Begin()
    {
        Write(Tasks.LeadSamples);
        Tasks.Start();
    }

    protected override void Fill(SampleBlock block)
    {
        var wanted = Math.Min(mostSamples, block.Capacity);
        var status = DAQmxReadAnalogF64(
            Tasks.AnalogIn,
            wanted,
            PatienceS,
            Interleaved,
            inputVolts,
            (uint)inputVolts.Length,
            out var count,
            0
        );
        if (status != NiErrors.ReadTimedOut)
            Tasks.Check(status);
        (block.FirstSample, block.Count) = (read, count);
        if (count == 0)
        {
            if ((read > 0 || Tasks.Settings.StartTrigger is null) && ++emptyReads >= MostEmptyReads)
                throw new DeviceException(
                    $"{Tasks.Settings.Device} has stopped sending samples. Check its cable, and reset it in NI MAX."
                );
            return;
        }
        (read, emptyReads) = (read + count, 0);
        Write(count);
        if (Tasks.DigitalIn != 0)
            Tasks.Check(
                DAQmxReadDigitalU32(
                    Tasks.DigitalIn,
                    count,
                    NiTasks.TimeoutS,
                    Interleaved,
                    words,
                    (uint)words.Length,
                    out _,
                    0
                )
            );
        for (var i = 0; i < count; i++)
            Store(inputVolts.AsSpan(i * Tasks.VoltsPerStep.Length), words[i], block.Buffer.AsSpan(i * block.Channels));
    }

    private void Write(int count)
    {
        var outputs = Outputs.Names.Count;
        for (var i = 0; i < count; i++)
            words[i] = Driven(Outputs.Next(written++, default, outputVolts.AsSpan(i * outputs, outputs)));
        if (Tasks.AnalogOut != 0)
            Tasks.Check(
                DAQmxWriteAnalogF64(Tasks.AnalogOut, count, 0, NiTasks.TimeoutS, Interleaved, outputVolts, out _, 0)
            );
        if (Tasks.DigitalOut != 0)
            Tasks.Check(
                DAQmxWriteDigitalU32(Tasks.DigitalOut, count, 0, NiTasks.TimeoutS, Interleaved, words, out _, 0)
            );
    }
}
