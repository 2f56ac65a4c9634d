using Rig.Core.Devices;
using Rig.Stimuli.Staging;

namespace Rig.Hosting;

/// <summary>Any driver's source, with a stage whose frames are drawn offscreen as that source's time passes.</summary>
/// <remarks>
/// This lets a driver be tried at a desk. The driver delivers blocks of whatever length it likes, so each is held here
/// and handed on in pieces that end at refreshes.
/// </remarks>
internal class OffscreenSource : ISampleSource
{
    private const double HeldSeconds = 0.01;

    private readonly ISampleSource device;
    private readonly RefreshSchedule refreshes;
    private readonly SampleBlock held;
    private int handedOn;

    private OffscreenSource(ISampleSource device, Presenter stage)
    {
        this.device = device;
        var sampleRateHz = device.Layout.SampleRateHz;
        refreshes = new RefreshSchedule(stage, sampleRateHz);
        held = new SampleBlock(device.Layout.Channels.Count, (int)Math.Ceiling(HeldSeconds * sampleRateHz));
    }

    /// <inheritdoc/>
    public SourceLayout Layout => device.Layout;

    /// <inheritdoc/>
    public bool IsRealTime => device.IsRealTime;

    /// <inheritdoc/>
    public double LongestSilenceSeconds => device.LongestSilenceSeconds;

    /// <summary>Joins a source to a stage. The result has outputs if the source has.</summary>
    public static OffscreenSource Join(ISampleSource device, Presenter stage) =>
        device is IOutputDevice board ? new WithOutputs(device, stage, board) : new OffscreenSource(device, stage);

    /// <inheritdoc/>
    public void Start() => device.Start();

    /// <inheritdoc/>
    public bool Read(SampleBlock block)
    {
        block.Count = 0;
        if (handedOn == held.Count)
        {
            var hasMore = device.Read(held);
            handedOn = 0;
            if (!hasMore || held.Count == 0)
                return hasMore;
        }

        block.FirstSample = held.FirstSample + handedOn;
        var samplesToRefresh = refreshes.DrawUpTo(block.FirstSample);
        block.Count = Math.Min(Math.Min(samplesToRefresh, block.Capacity), held.Count - handedOn);
        held.Samples.Slice(handedOn * held.Channels, block.Count * held.Channels).CopyTo(block.Samples);
        handedOn += block.Count;
        return true;
    }

    /// <inheritdoc/>
    public void Dispose() => device.Dispose();

    /// <summary>The pipeline finds outputs by their interface, so only a source that has them may show it.</summary>
    private sealed class WithOutputs(ISampleSource device, Presenter stage, IOutputDevice board)
        : OffscreenSource(device, stage),
            IOutputDevice
    {
        public OutputSchedule Outputs => board.Outputs;
    }
}
