using Rig.Core.Devices;
using Rig.Core.Rigs;
using Rig.Recordings.Log;
using Rig.Signals.Photodiode;

namespace Rig.Experiments.Live;

/// <summary>Feeds the photodiode's channel to the decoder, and raises an alarm when the frame marker is lost.</summary>
public sealed class PhotodiodeWatch
{
    /// <summary>How long a frame waits to be seen before its time is estimated.</summary>
    internal const double PatienceSeconds = 3;

    private readonly PhotodiodeDecoder decoder;
    private readonly int channel;

    /// <summary>The bit of a digital channel that carries the marker; null for an analog photodiode.</summary>
    private readonly int? ttlLine;
    private readonly Action<LogRecord> log;
    private readonly List<SeenFrame> seen = [];
    private float[] trace = [];

    private PhotodiodeWatch(PhotodiodeDecoder decoder, int channel, int? ttlLine, Action<LogRecord> log)
    {
        this.decoder = decoder;
        this.channel = channel;
        this.ttlLine = ttlLine;
        this.log = log;
    }

    /// <summary>The decoder knows which frame is on the display, so frames are being verified.</summary>
    public bool IsLocked { get; private set; }

    /// <summary>The display's refresh rate, as the photodiode measures it on the sample clock.</summary>
    public double RefreshHz => decoder.RefreshHz;

    /// <summary>The watch for a rig; null if it has no frame marker, or no channel that sees it.</summary>
    internal static PhotodiodeWatch? For(
        RigDescription rig,
        SourceLayout layout,
        double refreshHz,
        Action<LogRecord> log
    )
    {
        var ttlLine = rig.Ttl.MarkerLine;
        var channel = layout.IndexOf(ttlLine is null ? ChannelRole.Photodiode : ChannelRole.Digital);
        if (rig.Display.Marker is not { } marker || channel < 0)
            return null;

        var decoder = new PhotodiodeDecoder(layout.SampleRateHz, refreshHz, marker.Code);
        return new PhotodiodeWatch(decoder, channel, ttlLine, log);
    }

    /// <summary>
    /// Takes the next block, and gives the frames that have now been seen. They are valid until the next call.
    /// </summary>
    /// <param name="block">All the channels.</param>
    /// <param name="newestSequence">The number of the frame that the stage submitted last.</param>
    internal List<SeenFrame> Process(SampleBlock block, long newestSequence)
    {
        var wasLost = decoder.State == PhotodiodeState.Lost;
        seen.Clear();
        decoder.Process(TraceOf(block), block.FirstSample, newestSequence, seen);

        var isLockedNow = decoder.State == PhotodiodeState.Locked;
        if (IsLocked && !isLockedNow)
        {
            const string alarm =
                "The photodiode no longer sees the frame marker. Frame times are estimates until it does.";
            log(new Note(NoteKind.Alarm, alarm));
        }
        if (wasLost && isLockedNow)
            log(new Note(NoteKind.Note, "The photodiode sees the frame marker again."));
        IsLocked = isLockedNow;
        return seen;
    }

    private ReadOnlySpan<float> TraceOf(SampleBlock block)
    {
        if (trace.Length < block.Count)
            trace = new float[block.Capacity];

        for (var row = 0; row < block.Count; row++)
        {
            var value = block.Buffer[(row * block.Channels) + channel];
            trace[row] = ttlLine is { } bit ? (value >> bit) & 1 : value;
        }
        return trace.AsSpan(0, block.Count);
    }
}
