using System.Diagnostics;
using Rig.Experiments.Live;
using Rig.Recordings;
using Rig.Recordings.Log;

namespace Rig.Operator.Console;

/// <summary>The rig's vital signs, each with whether it is as it should be.</summary>
internal sealed class HealthWatch
{
    private const double LeastDiskMinutes = 15;
    private const double MostLagMs = 500;
    private const double StartSeconds = 8;

    private readonly Lock gate = new();
    private readonly Pipeline pipeline;
    private readonly string folder;
    private readonly HashSet<string> failing = [];
    private readonly Stopwatch sinceLook = Stopwatch.StartNew();
    private readonly Stopwatch sinceStart = Stopwatch.StartNew();
    private double? diskMinutes;
    private int? cached;
    private long frames;
    private long faultyFrames;
    private long lostSamples;

    public HealthWatch(Pipeline pipeline, string folder)
    {
        (this.pipeline, this.folder) = (pipeline, folder);
        pipeline.Logged += record =>
        {
            if (record is FrameBatch batch)
                (frames, faultyFrames) = (
                    frames + batch.Marks.Length,
                    faultyFrames + batch.Marks.Count(marks => marks > (byte)FrameMarks.Verified)
                );
            else if (record is SampleGap gap)
                lostSamples += gap.Count;
        };
    }

    /// <summary>A value that costs a look at the disk, so is had afresh only twice a second.</summary>
    public int Cached(Func<int> look)
    {
        lock (gate)
            return cached ??= look();
    }

    /// <param name="raise">Told once each time that a sign goes wrong, unless the pipeline raises that alarm itself.</param>
    public IReadOnlyList<Sign> Read(Action<string> raise)
    {
        lock (gate)
        {
            if (sinceLook.Elapsed.TotalSeconds > 0.5)
            {
                (diskMinutes, cached) = (null, null);
                sinceLook.Restart();
            }
            diskMinutes ??= DiskSpace.SecondsLeft(folder, pipeline.Source.Layout) / 60;
            var (photodiode, clipping, lagMs) = (
                pipeline.Analysis.Photodiode,
                pipeline.Analysis.ClippingChannels,
                pipeline.AnalysisLagMs
            );
            // The analysis waits at first for its code to be compiled, and then catches up.
            var starting = sinceStart.Elapsed.TotalSeconds < StartSeconds;
            Sign Alarmed(Sign sign, string alarm)
            {
                if (sign.Good)
                    failing.Remove(sign.Name);
                else if (failing.Add(sign.Name))
                    raise(alarm);
                return sign;
            }
            return
            [
                Alarmed(
                    new("Late frames", $"{faultyFrames} of {frames}", faultyFrames <= 10 + (frames / 100)),
                    "Over 1% of frames have been late or skipped."
                ),
                new(
                    "Photodiode",
                    photodiode is null ? "none: times unverified"
                        : photodiode.IsLocked ? $"locked, {photodiode.RefreshHz:0.00} Hz"
                        : "NO SIGNAL",
                    photodiode?.IsLocked == true
                ),
                Alarmed(
                    new(
                        "Buffer",
                        $"{100 * pipeline.DiskBacklog:0}% full, {lostSamples} samples lost",
                        pipeline.DiskBacklog < 0.5
                    ),
                    "The disk is falling behind the samples."
                ),
                Alarmed(
                    new("Analysis lag", lagMs < 20 ? "under 20 ms" : $"{lagMs:0} ms", lagMs < MostLagMs || starting),
                    "The analysis is falling behind the samples."
                ),
                Alarmed(
                    new("Clipping", clipping == 0 ? "none" : $"{clipping} channels", clipping == 0),
                    "An input is at the end of its range. Lower the gain."
                ),
                Alarmed(
                    new(
                        "Disk time left",
                        diskMinutes > 120 ? $"{diskMinutes / 60:0} h" : $"{diskMinutes:0} min",
                        diskMinutes > LeastDiskMinutes
                    ),
                    "The disk is nearly full."
                ),
            ];
        }
    }

    internal sealed record Sign(string Name, string Value, bool Good);
}
