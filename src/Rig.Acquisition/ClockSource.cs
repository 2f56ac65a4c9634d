using System.Diagnostics;
using Rig.Core.Devices;

namespace Rig.Acquisition;

/// <summary>The <c>[acquisition]</c> table of a rig that only shows stimuli. It has no keys.</summary>
public sealed record NoAcquisition : IDeviceSettings
{
    public ISampleSource Open(Action<string> tell, CancellationToken cancel) => new ClockSource();
}

/// <summary>Stands in for a device on a rig that has none: one silent channel, timed by the computer.</summary>
internal sealed class ClockSource : ISampleSource
{
    private readonly Stopwatch clock = new();
    private long nextSample;

    public SourceLayout Layout { get; } = new(1000, [new Channel("none", ChannelRole.Auxiliary, 1, "V")], []);

    public bool IsRealTime => true;

    public void Start() => clock.Start();

    public bool Read(SampleBlock block)
    {
        if (clock.ElapsedMilliseconds - nextSample < block.Capacity)
            Thread.Sleep(5);
        (block.FirstSample, block.Count) = (
            nextSample,
            (int)Math.Min(block.Capacity, clock.ElapsedMilliseconds - nextSample)
        );
        block.Samples.Clear();
        nextSample = block.EndSample;
        return true;
    }

    public void Dispose() => clock.Stop();
}
