using System.Diagnostics;
using Rig.Core;
using Rig.Core.Devices;

namespace Rig.Experiments.Live;

// The way of one block of samples from the source to the analysis.
public sealed partial class Pipeline
{
    private const double BlockSeconds = 0.01;

    /// <summary>How long a waiting protocol goes without looking whether it has been stopped.</summary>
    private static readonly TimeSpan LongestAdvance = TimeSpan.FromMilliseconds(20);

    /// <summary>Lets a little time pass: one block, or on the wall clock until the next has been analysed.</summary>
    internal void Advance()
    {
        if (isClosing)
            return;
        if (Source.IsRealTime)
        {
            analysed.WaitOne(LongestAdvance);
            return;
        }
        try
        {
            var hasSamples = Read(simulatedBlock);
            if (!hasSamples)
                return;
            recorder.Record(simulatedBlock);
            Analyse(simulatedBlock);
        }
        catch (Exception error)
        {
            Fail(error);
        }
    }

    /// <summary>Fills the block from the source, and says whether it has any samples.</summary>
    private bool Read(SampleBlock block)
    {
        var hasMore = Source.Read(block);
        if (!hasMore)
            throw new DeviceException("The source of samples has ended.");
        return block.Count > 0;
    }

    private bool AcquireOnWallClock(SampleBlock block)
    {
        var hasSamples = Read(block);
        if (hasSamples)
        {
            Volatile.Write(ref acquiredSample, block.EndSample);
            Analysis.Clock.Arrived(block.EndSample, Stopwatch.GetTimestamp());
        }
        return hasSamples;
    }

    private void Analyse(SampleBlock block)
    {
        // The analysis watches the disk, since the thread that writes is the one that a stalled disk holds up.
        recorder.Current?.WatchDisk(DiskBacklog);
        if (Analysis.Sample > 0 && block.FirstSample > Analysis.Sample)
            ReportGap(lostSamples: block.FirstSample - Analysis.Sample);

        Analysis.Process(block);
        Ttl.Process(block, Analysis.NewestEpoch);
        analysed.Set();
        listeners.Tell(BlockAnalysed, block);
    }

    /// <summary>Only the recording gets these, since everyone else can wait for the settled times.</summary>
    private void SaveSubmittedFrames()
    {
        foreach (var submitted in Analysis.TakeSubmittedFrames())
            recorder.Current?.Append(submitted with { Sample = Analysis.Sample });
    }

    private void ReportGap(long lostSamples)
    {
        var lostMs = 1000 * lostSamples / Source.Layout.SampleRateHz;
        var analysisFellBehind = threads?.TakeAnalysisOverrun() ?? false;
        var alarm = analysisFellBehind
            ? $"The analysis fell behind and left out {lostMs:0.#} ms. The samples themselves are recorded."
            : $"{lostMs:0.#} ms of samples were lost before they reached Rig.";
        RaiseAlarm(alarm);
    }

    private SampleBlock NewBlock()
    {
        var capacity = (int)Math.Ceiling(BlockSeconds * Source.Layout.SampleRateHz);
        return new SampleBlock(Source.Layout.Channels.Count, capacity);
    }
}
