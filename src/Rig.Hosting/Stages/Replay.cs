using Rig.Acquisition.Files;
using Rig.Core.Devices;
using Rig.Stimuli.Staging;

namespace Rig.Hosting;

/// <summary>
/// A file in place of a device, with a stage whose frames are drawn offscreen as the file's time passes.
/// </summary>
internal sealed class Replay(FileSource file, Presenter stage) : ISampleSource
{
    private readonly RefreshSchedule refreshes = new(stage, file.Layout.SampleRateHz);
    private long nextSample;

    /// <inheritdoc/>
    public SourceLayout Layout => file.Layout;

    /// <inheritdoc/>
    public bool IsRealTime => file.IsRealTime;

    /// <summary>A file may have a gap of any length, and one that is being followed has a limit of its own.</summary>
    public double LongestSilenceSeconds => double.PositiveInfinity;

    /// <inheritdoc/>
    public void Start() => file.Start();

    /// <inheritdoc/>
    /// <exception cref="EndOfStreamException">The file has ended, which stops a run without failing it.</exception>
    public bool Read(SampleBlock block)
    {
        var samplesToRefresh = refreshes.DrawUpTo(nextSample);
        var hasMore = file.Read(block, samplesToRefresh);
        if (!hasMore)
        {
            var seconds = nextSample / Layout.SampleRateHz;
            throw new EndOfStreamException(
                $"The replayed file ended after {seconds:0.###} s. The recording holds everything up to then."
            );
        }
        nextSample = block.EndSample;
        return true;
    }

    /// <inheritdoc/>
    public void Dispose() => file.Dispose();
}
