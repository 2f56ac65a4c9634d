using System.Diagnostics;
using Rig.Core.Devices;

namespace Rig.Acquisition;

/// <summary>Stands in for a device on a rig that has none: one silent channel, timed by the computer.</summary>
/// <remarks>
/// Every time in Rig is a sample index, so even a rig that records nothing needs a source of samples. This one gives a
/// zero for each millisecond of a stopwatch. It is the smallest driver, and the one to read first when writing another.
/// </remarks>
internal sealed class ClockSource : ISampleSource
{
    /// <summary>One sample a millisecond, so that the stopwatch's milliseconds count the samples.</summary>
    private const double SampleRateHz = 1000;

    private const int PollMs = 5;

    private readonly Stopwatch clock = new();
    private long nextSample;

    /// <inheritdoc/>
    public SourceLayout Layout { get; } =
        new(
            SampleRateHz,
            Channels: [new Channel("none", ChannelRole.Auxiliary, UnitsPerStep: 1, Units: "V")],
            ElectrodePositions: []
        );

    /// <inheritdoc/>
    public bool IsRealTime => true;

    private long SamplesDue => clock.ElapsedMilliseconds - nextSample;

    /// <inheritdoc/>
    public void Start() => clock.Start();

    /// <inheritdoc/>
    public bool Read(SampleBlock block)
    {
        // The caller reads in a loop, which would keep a core busy if this never waited.
        if (SamplesDue < block.Capacity)
            Thread.Sleep(PollMs);

        block.FirstSample = nextSample;
        block.Count = (int)Math.Min(block.Capacity, SamplesDue);
        block.Samples.Clear();

        nextSample = block.EndSample;
        return true;
    }

    /// <inheritdoc/>
    public void Dispose() => clock.Stop();
}
