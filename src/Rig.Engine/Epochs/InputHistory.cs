using System.Buffers;
using Rig.Core.Devices;
using Rig.Recordings;

namespace Rig.Experiments.Live;

/// <summary>Keeps the recent samples of the channels that are not electrodes, for trials to take theirs from.</summary>
/// <remarks>
/// Each trial gets a copy of its own segment. A protocol may keep thousands of trials, so only the newest segments stay
/// in memory. Older ones are switched over to reading from the recording, if they are all there. Their buffers then
/// serve new segments: they have lived so long that the garbage collector would leave them lying for an hour.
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

        // With no recording a segment keeps its buffer for good, and one from the pool may be twice as long as needed.
        var length = channels.Length * count;
        var buffer = Saved is null ? new short[length] : ArrayPool<short>.Shared.Rent(length);
        for (var i = 0; i < channels.Length; i++)
            channels[i].CopyTo(start, buffer, i * count, count);

        var segment = new Segment(layout, firstSample + start, count, buffer, Saved);
        Cache(segment);
        return segment;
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

    private long SizeOf(Segment segment) =>
        SegmentOverheadBytes + ((long)sizeof(short) * channels.Length * segment.Samples);

    /// <summary>One trial's samples, wherever they are now. In a buffer, they lie one channel after another.</summary>
    private sealed class Segment(
        SourceLayout layout,
        long firstSample,
        int samples,
        short[] buffer,
        RecordingWriter? saved
    ) : Inputs(layout, firstSample)
    {
        /// <summary>
        /// An analysis may read on one thread while another takes the buffer away. A lock for each segment would be
        /// half of its size.
        /// </summary>
        private static readonly Lock Gate = new();

        /// <summary>Null once the samples are read from the disk.</summary>
        private short[]? held = buffer;

        public int Samples => samples;

        public override short[] Read(int channel)
        {
            lock (Gate)
            {
                if (held is not null)
                    return held.AsSpan((channel - Layout.ElectrodePositions.Count) * samples, samples).ToArray();
            }
            var readFromDisk = saved!.ReaderOf(FirstSample, samples)!;
            return readFromDisk(channel);
        }

        public void SwitchToDisk()
        {
            if (held is not { } released || saved?.ReaderOf(FirstSample, samples) is null)
                return;
            lock (Gate)
                held = null;
            ArrayPool<short>.Shared.Return(released);
        }
    }
}
