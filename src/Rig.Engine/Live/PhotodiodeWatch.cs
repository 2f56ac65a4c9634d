using Rig.Core.Devices;
using Rig.Core.Rigs;
using Rig.Recordings.Log;
using Rig.Signals.Photodiode;

namespace Rig.Experiments.Live;

/// <summary>Feeds the photodiode's channel to the decoder, and raises the alarm when the marker is lost.</summary>
public sealed class PhotodiodeWatch
{
    /// <summary>How long a frame waits to be seen before its time is estimated.</summary>
    internal const double PatienceSeconds = 3;

    private readonly PhotodiodeDecoder decoder;
    private readonly int channel;
    private readonly int? line;
    private readonly Action<LogRecord> log;
    private readonly List<SeenFrame> seen = [];
    private float[] trace = [];

    private PhotodiodeWatch(PhotodiodeDecoder decoder, int channel, int? line, Action<LogRecord> log) =>
        (this.decoder, this.channel, this.line, this.log) = (decoder, channel, line, log);

    public bool IsLocked { get; private set; }

    public double RefreshHz => decoder.RefreshHz;

    internal double JitterSamples => decoder.JitterSamples;

    internal static PhotodiodeWatch? For(
        RigDescription rig,
        SourceLayout layout,
        double refreshHz,
        Action<LogRecord> log
    ) =>
        rig.Display.Marker is { } marker
        && layout.IndexOf(rig.Ttl.MarkerLine is null ? ChannelRole.Photodiode : ChannelRole.Digital)
            is >= 0
                and var channel
            ? new PhotodiodeWatch(
                new PhotodiodeDecoder(layout.SampleRateHz, refreshHz, marker.Code),
                channel,
                rig.Ttl.MarkerLine,
                log
            )
            : null;

    internal List<SeenFrame> Process(SampleBlock block, long newestSequence)
    {
        if (trace.Length < block.Count)
            trace = new float[block.Capacity];
        for (var i = 0; i < block.Count; i++)
        {
            var value = block.Buffer[(i * block.Channels) + channel];
            trace[i] = line is { } bit ? (value >> bit) & 1 : value;
        }
        seen.Clear();
        var wasLost = decoder.State == PhotodiodeState.Lost;
        decoder.Process(trace.AsSpan(0, block.Count), block.FirstSample, newestSequence, seen);
        var locked = decoder.State == PhotodiodeState.Locked;
        if (IsLocked && !locked)
            log(
                new Note(
                    NoteKind.Alarm,
                    "The photodiode no longer sees the frame marker. Frame times are estimates until it does."
                )
            );
        else if (wasLost && locked)
            log(new Note(NoteKind.Note, "The photodiode sees the frame marker again."));
        IsLocked = locked;
        return seen;
    }
}
