using Rig.Acquisition.Files;
using Rig.Core.Devices;
using Rig.Stimuli.Staging;

namespace Rig.Cli.Wiring;

/// <summary>A file in place of a device, and a stage with no window whose frames are drawn as the file's time passes.</summary>
internal sealed class Replay(FileSource file, Presenter stage) : ISampleSource
{
    private readonly double samplesPerRefresh = file.Layout.SampleRateHz / stage.Info.RefreshHz;
    private long nextSample,
        nextRefresh;

    public SourceLayout Layout => file.Layout;

    public bool IsRealTime => file.IsRealTime;

    private long RefreshSample => (long)Math.Ceiling(nextRefresh * samplesPerRefresh);

    public void Start() => file.Start();

    public bool Read(SampleBlock block)
    {
        while (RefreshSample <= nextSample)
        {
            // Refreshes that fall in a gap of the file show nothing new.
            var missed = (int)Math.Max(0, (nextSample / samplesPerRefresh) - nextRefresh - 1);
            stage.DrawNext(surfaceKept: true);
            stage.Submitted(missed);
            nextRefresh += 1 + missed;
        }
        // A frame takes its time from the block that follows it, so blocks end at refreshes.
        if (!file.Read(block, (int)(RefreshSample - nextSample)))
            throw new EndOfStreamException(
                $"The replayed file ended after {nextSample / Layout.SampleRateHz:0.###} s. The recording holds everything up to then."
            );
        nextSample = block.EndSample;
        return true;
    }

    public void Dispose() => file.Dispose();
}
