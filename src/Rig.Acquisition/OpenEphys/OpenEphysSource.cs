using System.Diagnostics;
using System.Runtime.ExceptionServices;
using Rig.Core;
using Rig.Core.Devices;

namespace Rig.Acquisition.OpenEphys;

/// <summary>Live samples from the ZMQ Interface of the Open Ephys GUI.</summary>
/// <remarks>
/// <see cref="Read"/> runs on a real-time thread, which must not allocate or log, so it only copies samples out of a
/// <see cref="SampleQueue"/>. A receiver thread does the rest: it takes messages from the <see cref="ZmqLink"/>, joins
/// them in a <see cref="BlockAssembler"/>, fills the queue and warns of silence. It runs from the moment of opening,
/// and drops messages until <see cref="Start"/>, so that a run does not begin with old samples. If it fails,
/// <see cref="Read"/> throws its exception once the queue is empty.
/// </remarks>
internal sealed class OpenEphysSource : ISampleSource
{
    /// <summary>After this long with no samples, the operator is warned.</summary>
    private const double SilenceWarningSeconds = 2;

    private const int ReadTimeoutMs = 50;
    private const int FullQueuePollMs = 1;
    private static readonly TimeSpan ReceiverExitTimeout = TimeSpan.FromSeconds(3);

    private readonly ZmqLink link;
    private readonly BlockAssembler assembler;
    private readonly SampleQueue queue;
    private readonly double giveUpSeconds;
    private readonly Action<string> tell;
    private readonly Thread receiver;
    private volatile bool hasStarted;
    private volatile bool isClosing;
    private volatile Exception? receiverFailure;

    /// <summary>Starts the receiver thread.</summary>
    /// <param name="link">The connection, which the receiver thread takes over and closes when it ends.</param>
    /// <param name="stream">What the stream carried at first. Any change from that is an error.</param>
    /// <param name="channelMap">The channels to record.</param>
    /// <param name="giveUpSeconds">How long the stream may be silent before the source fails.</param>
    /// <param name="tell">Takes lines for the operator, on the receiver thread.</param>
    public OpenEphysSource(
        ZmqLink link,
        StreamSurvey stream,
        ChannelMap channelMap,
        double giveUpSeconds,
        Action<string> tell
    )
    {
        this.link = link;
        this.giveUpSeconds = giveUpSeconds;
        this.tell = tell;
        Layout = channelMap.Layout;
        assembler = new BlockAssembler(stream, channelMap, tell);
        queue = new SampleQueue(Layout.Channels.Count);

        receiver = new Thread(RunReceiver)
        {
            Name = "open-ephys",
            Priority = ThreadPriority.AboveNormal,
            IsBackground = true,
        };
        receiver.Start();
    }

    /// <inheritdoc/>
    public SourceLayout Layout { get; }

    /// <inheritdoc/>
    public bool IsRealTime => true;

    /// <summary>The receiver gives up first, with its own message. This is for a receiver that hangs.</summary>
    public double LongestSilenceSeconds => giveUpSeconds + ReceiverExitTimeout.TotalSeconds;

    /// <inheritdoc/>
    public void Start() => hasStarted = true;

    /// <inheritdoc/>
    public bool Read(SampleBlock block)
    {
        block.Count = 0;

        // The failure is read before the queue, so that every sample from before it is handed over first.
        var failure = receiverFailure;
        if (queue.IsEmpty)
        {
            if (failure is not null)
                ExceptionDispatchInfo.Throw(failure);
            queue.WaitForSamples(ReadTimeoutMs);
        }

        queue.TakeInto(block);
        return true;
    }

    /// <inheritdoc/>
    public void Dispose()
    {
        isClosing = true;

        // A receiver that has not ended may still use the queue.
        var hasReceiverEnded = receiver.Join(ReceiverExitTimeout);
        if (hasReceiverEnded)
            queue.Dispose();
    }

    private void RunReceiver()
    {
        try
        {
            using (link)
                ReceiveUntilClosed();
        }
        catch (Exception error)
        {
            receiverFailure = error;
        }
    }

    private void ReceiveUntilClosed()
    {
        var clock = Stopwatch.StartNew();
        var silenceStartSeconds = 0.0;
        var hasWarnedOfSilence = false;
        while (!isClosing)
        {
            var hasMessage = link.TryReceive(out var message);
            var nowSeconds = clock.Elapsed.TotalSeconds;
            if (!hasStarted)
            {
                silenceStartSeconds = nowSeconds;
                continue;
            }

            var isBlockComplete = false;
            if (hasMessage)
                isBlockComplete = assembler.Add(message, nowSeconds);

            if (isBlockComplete)
            {
                if (hasWarnedOfSilence)
                    tell("Samples come from Open Ephys again.");
                hasWarnedOfSilence = false;

                Enqueue(assembler.Samples, assembler.FirstSample);
                silenceStartSeconds = clock.Elapsed.TotalSeconds;
                continue;
            }

            var silentSeconds = nowSeconds - silenceStartSeconds;
            if (silentSeconds > giveUpSeconds)
            {
                throw new DeviceException(
                    $"No samples have come from Open Ephys at {link.Endpoint} for {giveUpSeconds} s. "
                        + "Check that it is acquiring, and the network. What was saved so far can be read."
                );
            }

            if (silentSeconds > SilenceWarningSeconds && !hasWarnedOfSilence)
            {
                hasWarnedOfSilence = true;
                tell(
                    $"No samples come from Open Ephys at {link.Endpoint}. Rig waits up to {giveUpSeconds} s for them."
                );
            }
        }
    }

    /// <summary>Adds a block's samples to the queue, waiting for room if need be.</summary>
    private void Enqueue(ReadOnlySpan<short> samples, long firstSample)
    {
        var channelCount = Layout.Channels.Count;
        var remaining = samples;
        var nextSample = firstSample;
        while (!remaining.IsEmpty && !isClosing)
        {
            var rowsAdded = queue.AddSome(remaining, nextSample);
            if (rowsAdded == 0)
            {
                // Messages wait in the socket meanwhile. Any that overflow it show as a gap.
                Thread.Sleep(FullQueuePollMs);
                continue;
            }

            remaining = remaining[(rowsAdded * channelCount)..];
            nextSample += rowsAdded;
        }
    }
}
