using System.Diagnostics;
using System.Runtime.ExceptionServices;
using Rig.Core;
using Rig.Core.Devices;

namespace Rig.Acquisition.OpenEphys;

/// <summary>Samples from a ZMQ Interface. A thread of its own does the talking, so that <see cref="Read"/> only copies.</summary>
internal sealed class OpenEphysSource : ISampleSource
{
    private const int PieceRows = 128;
    private const int Pieces = 256;
    private const double QuietSeconds = 2;
    private const int PatienceMs = 50;

    private readonly ZmqLink link;
    private readonly BlockAssembler assembler;
    private readonly double giveUpSeconds;
    private readonly Action<string> tell;
    private readonly Ring<SampleBlock> full = new(Pieces);
    private readonly Ring<SampleBlock> free = new(Pieces);
    private readonly AutoResetEvent arrived = new(false);
    private readonly Thread receiver;
    private volatile bool started;
    private volatile bool closing;
    private volatile Exception? failure;
    private SampleBlock? reading;
    private int readRows;

    /// <summary>Takes over the link.</summary>
    public OpenEphysSource(
        ZmqLink link,
        StreamSurvey stream,
        SourceLayout layout,
        int[] wired,
        double giveUpSeconds,
        Action<string> tell
    )
    {
        (this.link, Layout, this.giveUpSeconds, this.tell) = (link, layout, giveUpSeconds, tell);
        assembler = new BlockAssembler(stream, layout, wired, tell);
        for (var i = 0; i < Pieces; i++)
            free.TryAdd(new SampleBlock(layout.Channels.Count, PieceRows));
        receiver = new Thread(Receive)
        {
            Name = "open-ephys",
            Priority = ThreadPriority.AboveNormal,
            IsBackground = true,
        };
        receiver.Start();
    }

    public SourceLayout Layout { get; }

    public bool IsRealTime => true;

    public void Start() => started = true;

    public bool Read(SampleBlock block)
    {
        block.Count = 0;
        // Taken first, so that every sample from before the failure is handed over before it.
        var failed = failure;
        if (reading is null && full.Count == 0)
        {
            if (failed is not null)
                ExceptionDispatchInfo.Throw(failed);
            arrived.WaitOne(PatienceMs);
        }
        while (block.Count < block.Capacity && (reading is not null || full.TryTake(out reading)))
        {
            if (block.Count == 0)
                block.FirstSample = reading.FirstSample + readRows;
            else if (reading.FirstSample + readRows != block.EndSample)
                break;
            var count = Math.Min(reading.Count - readRows, block.Capacity - block.Count);
            reading
                .Samples.Slice(readRows * block.Channels, count * block.Channels)
                .CopyTo(block.Buffer.AsSpan(block.Count * block.Channels));
            (block.Count, readRows) = (block.Count + count, readRows + count);
            if (readRows < reading.Count)
                break;
            free.TryAdd(reading);
            (reading, readRows) = (null, 0);
        }
        return true;
    }

    public void Dispose()
    {
        closing = true;
        if (receiver.Join(TimeSpan.FromSeconds(3)))
            arrived.Dispose();
    }

    private void Receive()
    {
        try
        {
            using (link)
                Listen();
        }
        catch (Exception error)
        {
            failure = error;
        }
    }

    private void Listen()
    {
        var (clock, heardSeconds, quiet) = (Stopwatch.StartNew(), 0.0, false);
        while (!closing)
        {
            var any = link.TryReceive(out var message);
            var now = clock.Elapsed.TotalSeconds;
            if (!started)
            {
                heardSeconds = now;
            }
            else if (any && assembler.Add(message, now))
            {
                if (quiet)
                    tell("Samples come from Open Ephys again.");
                Hand(assembler.Rows, assembler.FirstSample);
                (heardSeconds, quiet) = (clock.Elapsed.TotalSeconds, false);
            }
            else if (now - heardSeconds > giveUpSeconds)
            {
                throw new DeviceException(
                    $"No samples have come from Open Ephys at {link.Place} for {giveUpSeconds} s. "
                        + "Check that it is acquiring, and the network. What was saved so far can be read."
                );
            }
            else if (!quiet && now - heardSeconds > QuietSeconds)
            {
                quiet = true;
                tell($"No samples come from Open Ephys at {link.Place}. Rig waits up to {giveUpSeconds} s for them.");
            }
        }
    }

    private void Hand(ReadOnlySpan<short> rows, long firstSample)
    {
        while (!rows.IsEmpty && !closing)
        {
            if (!free.TryTake(out var piece))
            {
                // Messages queue in the socket meanwhile; any that overflow it show as a gap.
                Thread.Sleep(1);
                continue;
            }
            (piece.FirstSample, piece.Count) = (firstSample, Math.Min(PieceRows, rows.Length / piece.Channels));
            rows[..piece.Samples.Length].CopyTo(piece.Buffer);
            rows = rows[piece.Samples.Length..];
            firstSample = piece.EndSample;
            full.TryAdd(piece);
            arrived.Set();
        }
    }
}
