using Rig.Core.Devices;
using Rig.Core.Rigs;
using Rig.Recordings;
using Rig.Recordings.Log;

namespace Rig.Experiments.Live;

/// <summary>A stretch of the channels that are not electrodes: amplifiers, photodiode and the like.</summary>
/// <param name="Read">Gives one channel's stored steps, by its index in the layout.</param>
internal sealed record Inputs(SourceLayout Layout, long FirstSample, Func<int, short[]> Read)
{
    /// <summary>An amplifier's channel in pA or mV.</summary>
    public Trace Measured(AmplifierState amplifier, double startSeconds)
    {
        var perStep = Layout.Channels[amplifier.Channel].UnitsPerStep * amplifier.InputPerVolt;
        return new Trace(
            Array.ConvertAll(Read(amplifier.Channel), step => (float)(step * perStep)),
            amplifier.Mode?.InputUnits() ?? "",
            startSeconds,
            Layout.SampleRateHz
        );
    }
}

/// <summary>Keeps the recent samples of those channels, for trials to take theirs from.</summary>
internal sealed class InputHistory(SourceLayout layout)
{
    private const long MostLentBytes = 8 << 20;

    private readonly Queue<Loan> loans = new();
    private readonly int firstChannel = layout.ElectrodePositions.Count;
    private readonly List<short>[] channels =
    [
        .. layout.Channels.Skip(layout.ElectrodePositions.Count).Select(_ => new List<short>()),
    ];
    private long firstSample;
    private long lentBytes;

    /// <summary>The recording being made. Older trials read their samples back from it, so that a long series does not fill the memory.</summary>
    public RecordingWriter? Saved { get; set; }

    private int Count => channels is [var any, ..] ? any.Count : 0;

    public void Add(SampleBlock block)
    {
        if (Count == 0)
            firstSample = block.FirstSample;
        foreach (var (i, channel) in channels.Index())
        {
            // As in the recording, the last good sample stands in for lost ones.
            while (firstSample + channel.Count < block.FirstSample)
                channel.Add(channel[^1]);
            for (var row = 0; row < block.Count; row++)
                channel.Add(block.Buffer[(row * block.Channels) + firstChannel + i]);
        }
    }

    public Inputs Copy(double fromSample, double toSample)
    {
        var (from, to) = (Index(fromSample), Index(toSample));
        short[][] copies = [.. channels.Select(channel => channel[from..Math.Max(from, to)].ToArray())];
        var loan = new Loan(firstSample + from, Math.Max(0, to - from), Saved, Reader(copies));
        loans.Enqueue(loan);
        for (lentBytes += Bytes(loan); lentBytes > MostLentBytes && loans.Count > 1; loans.Dequeue().Recall())
            lentBytes -= Bytes(loans.Peek());
        return new Inputs(layout, firstSample + from, loan.Read);
    }

    public void ForgetBefore(double sample)
    {
        var count = Index(sample);
        Array.ForEach(channels, channel => channel.RemoveRange(0, count));
        firstSample += count;
    }

    private int Index(double sample) => (int)Math.Clamp(Math.Ceiling(sample) - firstSample, 0, Count);

    private Func<int, short[]> Reader(short[][] copies) => channel => copies[channel - firstChannel];

    // The constant stands for the objects themselves, so that empty loans cannot pile up.
    private long Bytes(Loan loan) => 256 + (2L * channels.Length * loan.Samples);

    private sealed class Loan(long first, int samples, RecordingWriter? saved, Func<int, short[]> read)
    {
        public int Samples => samples;

        public short[] Read(int channel) => read(channel);

        public void Recall() => read = saved?.ReaderOf(first, samples) ?? read;
    }
}
