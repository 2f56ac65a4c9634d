using Rig.Core.Devices;
using Rig.Recordings;

namespace Rig.Experiments.Live;

/// <summary>Keeps the recent samples of the channels that are not electrodes, for trials to take theirs from.</summary>
/// <remarks>
/// Each trial gets a copy of its own segment. A protocol may keep thousands of trials, so only the newest segments stay
/// in memory. Older ones are switched over to reading from the recording, if they are all there.
/// </remarks>
internal sealed class InputHistory(SourceLayout layout)
{
    private const long MostCachedBytes = 8 * 1024 * 1024;

    /// <summary>Stands for a segment's own objects, so that empty segments cannot pile up.</summary>
    private const int SegmentOverheadBytes = 256;

    private readonly Queue<Segment> cached = new();
    private readonly int firstChannel = layout.ElectrodePositions.Count;

    private readonly List<short>[] channels =
    [
        .. layout.Channels.Skip(layout.ElectrodePositions.Count).Select(_ => new List<short>()),
    ];

    private long firstSample;
    private long cachedBytes;

    /// <summary>The recording that is being made, if any.</summary>
    public RecordingWriter? Saved { get; set; }

    private int SamplesHeld => channels.Length > 0 ? channels[0].Count : 0;

    /// <summary>Takes the next block.</summary>
    public void Add(SampleBlock block)
    {
        if (SamplesHeld == 0)
            firstSample = block.FirstSample;

        for (var i = 0; i < channels.Length; i++)
        {
            // As in the recording, the last good sample stands in for lost ones.
            var history = channels[i];
            while (firstSample + history.Count < block.FirstSample)
                history.Add(history[^1]);
            for (var row = 0; row < block.Count; row++)
                history.Add(block.Buffer[(row * block.Channels) + firstChannel + i]);
        }
    }

    /// <summary>The samples from one index up to another, as far as they are held.</summary>
    public Inputs Copy(double fromSample, double toSample)
    {
        var start = IndexOf(fromSample);
        var count = Math.Max(0, IndexOf(toSample) - start);
        var copies = Array.ConvertAll(channels, history => history.GetRange(start, count).ToArray());

        var segment = new Segment(firstSample + start, count, Saved, ReaderOf(copies));
        Cache(segment);
        return new Inputs(layout, firstSample + start, segment.Read);
    }

    /// <summary>Drops the samples before this one.</summary>
    public void ForgetBefore(double sample)
    {
        var count = IndexOf(sample);
        foreach (var history in channels)
            history.RemoveRange(0, count);
        firstSample += count;
    }

    private void Cache(Segment segment)
    {
        cached.Enqueue(segment);
        cachedBytes += SizeOf(segment);
        while (cachedBytes > MostCachedBytes && cached.Count > 1)
        {
            var oldest = cached.Dequeue();
            cachedBytes -= SizeOf(oldest);
            oldest.SwitchToDisk();
        }
    }

    private int IndexOf(double sample) => (int)Math.Clamp(Math.Ceiling(sample) - firstSample, 0, SamplesHeld);

    private Func<int, short[]> ReaderOf(short[][] copies) => channel => copies[channel - firstChannel];

    private long SizeOf(Segment segment) =>
        SegmentOverheadBytes + ((long)sizeof(short) * channels.Length * segment.Samples);

    /// <summary>One trial's samples, wherever they are now.</summary>
    private sealed class Segment(long firstSample, int samples, RecordingWriter? saved, Func<int, short[]> read)
    {
        public int Samples => samples;

        public short[] Read(int channel) => read(channel);

        public void SwitchToDisk() => read = saved?.ReaderOf(firstSample, samples) ?? read;
    }
}
