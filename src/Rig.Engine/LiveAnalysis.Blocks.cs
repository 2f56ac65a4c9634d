using Rig.Core.Devices;
using Rig.Recordings.Log;
using Rig.Stimuli.Staging;

namespace Rig.Experiments.Live;

// What becomes of one block of samples.
public sealed partial class LiveAnalysis
{
    /// <summary>Analyses the next block.</summary>
    internal void Process(SampleBlock block)
    {
        bool hasNewSnapshot;
        lock (blockGate)
            hasNewSnapshot = Analyse(block);
        if (hasNewSnapshot)
            UnitsSaved?.Invoke();
    }

    /// <summary>
    /// Ends the sorter's learning, if it is not over, and takes in its spikes with their units. It needs no further
    /// samples, so it works on a rig that has failed or been closed.
    /// </summary>
    internal void EndLearning()
    {
        if (!isLearning)
            return;

        lock (blockGate)
        {
            if (feed is not { IsLearning: true } usedFeed)
                return;
            var found = usedFeed.EndLearning();
            lock (Gate)
            {
                if (usedFeed == feed)
                    TakeFindings(found, blockStartSample: sample);
            }
        }
    }

    /// <summary>Analyses a block, and says whether that has renewed <see cref="SavedUnits"/>.</summary>
    private bool Analyse(SampleBlock block)
    {
        var endsBatch = block.EndSample >= batchEndSample;
        var isUnitListDue = isLearning || (endsBatch && batchesCounted % BatchesPerUnitList == 0);
        var usedFeed = feed;
        var found = usedFeed is null ? default : usedFeed.Process(block, isUnitListDue);

        lock (Gate)
        {
            var followsGap = sample > 0 && block.FirstSample > sample;
            AdvanceTo(block, followsGap);
            channelJudge.Observe(block);

            var wasLearning = isLearning;
            if (usedFeed is null)
                isLearning = false;
            else if (usedFeed == feed)
                TakeFindings(found, block.FirstSample);
            else
                found = default; // It is of the tissue before.

            // A new finder may start a little behind where the one before it had got to.
            var completeSample = feed is null ? sample : Math.Max(Epochs.CompleteSample, found.CompleteSample);
            Epochs.AddSamples(block, completeSample);
            TimeFrames(block, followsGap);
            LogIfDue(completeSample);
            if (endsBatch)
                EndBatch(hasJustLearnt: wasLearning && !isLearning);
        }
        return found.HasNewSnapshot;
    }

    private void AdvanceTo(SampleBlock block, bool followsGap)
    {
        if (followsGap)
        {
            var lostCount = block.FirstSample - sample;
            Epochs.SamplesLost(sample, lostCount);
            log(new AnalysisGap(sample, lostCount));
        }
        Volatile.Write(ref sample, block.EndSample);
    }

    private void TakeFindings(in SpikeFeed.Findings found, long blockStartSample)
    {
        // Whoever sees the first units, with or without the lock, must find the trials' spikes labelled.
        Epochs.Spikes.Add(found.Spikes, found.Stage, blockStartSample);
        batcher.Add(found.Spikes, found.Stage);

        channels.Add(channelJudge.Amend(found.ChannelChanges, sample), (int)(sample - blockStartSample), sample);
        if (found.HasNewSnapshot)
            Keep(feed?.Snapshot);
        if (found.Units is null)
            return;
        units.Update(found.Units, found.Images, sample);
        isLearning = false;
    }

    /// <summary>
    /// The bytes of a large array take tens of milliseconds to make, which is left to whoever wants them.
    /// </summary>
    private void Keep(UnitSnapshot? snapshot) =>
        savedUnits = snapshot is null ? null : new Lazy<byte[]>(() => feeds.Format.Write(snapshot));

    private void TimeFrames(SampleBlock block, bool followsGap)
    {
        stageReports.TakeInto(reports);

        // In simulated time a frame is drawn just before the block that follows it. Several come at once only after a
        // gap, and were then a refresh apart.
        for (var i = 0; i < reports.Count; i++)
        {
            var refreshesEarlier = followsGap ? reports.Count - 1 - i : 0;
            var simulatedSample = block.FirstSample - (refreshesEarlier * layout.SampleRateHz / stage.Info.RefreshHz);
            timeline.Submit(reports[i], Clock.SampleAt(reports[i].Timestamp) ?? simulatedSample);
        }

        if (Photodiode is null)
        {
            timeline.EstimateBefore(sample);
            return;
        }
        timeline.See(Photodiode.Process(block, timeline.Newest.Sequence));
        timeline.EstimateBefore(sample - (PhotodiodeWatch.PatienceSeconds * layout.SampleRateHz));
    }

    private void OnFrameTimed(SubmittedFrame submitted, ShownFrame frame)
    {
        batcher.Add(frame);
        if (frame.Epoch >= 0)
            EpochRefreshes++;
        Epochs.AddFrame(submitted, frame);
    }

    private void LogIfDue(long completeSample)
    {
        if (!isLearning)
            batcher.MarkComplete(completeSample);
        if (sample < nextLogSample)
            return;
        nextLogSample = sample + (long)(LogEverySeconds * layout.SampleRateHz);
        batcher.Flush();
    }

    private void EndBatch(bool hasJustLearnt)
    {
        if (!hasJustLearnt)
            batchesCounted++;
        batchEndSample = sample + (long)(BatchSeconds * layout.SampleRateHz);
        Epochs.ForgetBefore(sample - (KeepSeconds * layout.SampleRateHz));
    }
}
