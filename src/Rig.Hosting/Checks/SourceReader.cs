using Rig.Core;
using Rig.Core.Devices;

namespace Rig.Hosting;

/// <summary>Starts, reads and stops a source as the pipeline would, and notes how it behaves.</summary>
/// <remarks>
/// The driver is called on another thread, and waited for only so long. One that hangs is left behind on that thread.
/// </remarks>
internal sealed class SourceReader(ISampleSource source, CheckClock clock, CancellationToken cancel) : IDisposable
{
    private const double BlockSeconds = 0.01;

    /// <summary>The pipeline waits this long for a driver before it goes on without it.</summary>
    private const double HangSeconds = 3;

    private readonly SampleBlock block = new(
        source.Layout.Channels.Count,
        capacity: (int)Math.Ceiling(BlockSeconds * source.Layout.SampleRateHz)
    );

    private long? nextSample;
    private bool isDisposed;

    /// <summary>Whether the source runs on the wall clock.</summary>
    public bool IsRealTime => source.IsRealTime;

    /// <summary>Starts the source.</summary>
    public void Start() => Call(nameof(source.Start), source.Start, HangSeconds);

    /// <summary>
    /// Reads for this long: by the wall clock, or by the samples of a source that does not follow it.
    /// </summary>
    /// <exception cref="DeviceException">The source failed, ended or hung.</exception>
    public ReadSummary ReadFor(double seconds)
    {
        var summary = new ReadSummary();
        var endSeconds = clock.Seconds + seconds;
        var wantedSamples = IsRealTime ? double.PositiveInfinity : seconds * source.Layout.SampleRateHz;
        void ReadAll()
        {
            while (clock.Seconds < endSeconds && summary.Samples < wantedSamples && !cancel.IsCancellationRequested)
                ReadBlock(summary);
        }

        Call(nameof(source.Read), ReadAll, seconds + HangSeconds);
        cancel.ThrowIfCancellationRequested();
        return summary;
    }

    /// <summary>Leaves the source unread for a while.</summary>
    public void Stall(TimeSpan duration) => clock.Sleep(duration, cancel);

    /// <summary>Disposes of the source, once.</summary>
    /// <exception cref="DeviceException">That failed or hung.</exception>
    public void Dispose()
    {
        if (isDisposed)
            return;
        isDisposed = true;
        Call(nameof(source.Dispose), source.Dispose, HangSeconds);
    }

    private static void Call(string method, Action call, double limitSeconds)
    {
        var task = Task.Factory.StartNew(
            call,
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );
        var hasReturned = Task.WaitAny([task], limitSeconds.Seconds()) >= 0;
        if (!hasReturned)
            throw new DeviceException($"{method} hangs");
        if (task.Exception?.InnerException is { } error)
            throw new DeviceException($"{method} threw {error.GetType().Name}: {error.Message}", error);
    }

    private void ReadBlock(ReadSummary summary)
    {
        var startSeconds = clock.Seconds;
        var bytesBefore = GC.GetAllocatedBytesForCurrentThread();
        var hasMore = source.Read(block);
        summary.AllocatedBytes += GC.GetAllocatedBytesForCurrentThread() - bytesBefore;
        var arrivalSeconds = clock.Seconds;
        summary.LongestReadSeconds = Math.Max(summary.LongestReadSeconds, arrivalSeconds - startSeconds);

        if (!hasMore)
            throw new EndOfStreamException("it returned false, so the source has ended");
        if (block.Count == 0)
            return;

        summary.Disorder ??= DisorderOf(block);
        summary.Samples += block.Count;
        summary.LostSamples += Math.Max(0, block.FirstSample - (nextSample ?? block.FirstSample));
        nextSample = block.EndSample;

        var offsetSeconds = arrivalSeconds - (block.EndSample / source.Layout.SampleRateHz);
        summary.ClockOffsetSeconds = Math.Min(summary.ClockOffsetSeconds, offsetSeconds);
    }

    private string? DisorderOf(SampleBlock newest)
    {
        if (newest.Count < 0 || newest.Count > newest.Capacity)
            return $"a block with room for {newest.Capacity} samples has a count of {newest.Count}";
        if (newest.FirstSample < (nextSample ?? 0))
            return $"a block starts at sample {newest.FirstSample}, where {nextSample ?? 0} was next";
        return null;
    }
}
