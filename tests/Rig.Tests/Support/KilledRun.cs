using System.Diagnostics;
using Rig.Core.Files;
using Rig.Recordings;
using Rig.Recordings.Log;
using Rig.Signals.Detection;

namespace Rig.Tests.Support;

/// <summary>What was missing after a real-time run was killed and recovered, by the wall clock.</summary>
/// <param name="FramesLostS">
/// 0 if no stimulus had begun, since until then the photodiode may still be finding its place.
/// </param>
internal sealed record KilledRun(string Folder, double SamplesLostS, double FramesLostS)
{
    private const double RateHz = 10_000;
    private const double BytesPerS = 2 * sizeof(short) * RateHz;

    /// <summary>Counted from the first spike that the log lacks, or else from the end of the samples.</summary>
    public double SpikesLostS { get; private init; }

    public static KilledRun Of(TempFolder folder, double afterSeconds)
    {
        var files = new RecordingLayout(OutputFile.FirstFree(folder["run"]));
        using var process = ChildProcess.Launch(
            Path.Combine(AppContext.BaseDirectory, OperatingSystem.IsWindows() ? "rig.exe" : "rig"),
            ["run", "expanding-spots", "--rig", SmallPatchRig.Write(folder), "--out", files.Folder, "--realtime"]
        );
        double SavedSeconds() => File.Exists(files.Samples) ? new FileInfo(files.Samples).Length / BytesPerS : 0;
        process.WaitUntil(() => SavedSeconds() > 0, "the first samples", pollMs: 2);

        // The rig's clock is read off the file at the moment when that is least behind.
        var (clock, aheadSeconds) = (Stopwatch.StartNew(), 0.0);
        do
        {
            aheadSeconds = Math.Max(aheadSeconds, SavedSeconds() - clock.Elapsed.TotalSeconds);
            Thread.Sleep(2);
        } while (clock.Elapsed.TotalSeconds < afterSeconds);
        if (process.HasExited)
            throw new InvalidOperationException($"The run ended by itself. {process.Finish().Error}");
        process.Kill();
        var ranSeconds = clock.Elapsed.TotalSeconds + aheadSeconds;
        process.Finish();

        Recovery.Run(files.Folder);
        var recording = Recording.Open(files.Folder);
        if (recording.End?.Outcome != RunOutcome.Failed || Recovery.Run(files.Folder).Count > 0)
            throw new InvalidOperationException("It was not recovered.");
        var framesLostS = recording.All<EpochQueued>().FirstOrDefault() is not { } first
            ? 0
            : ranSeconds - (recording.Frames.Select(frame => frame.OnsetSample).Append(first.Sample).Max() / RateHz);
        return new(files.Folder, ranSeconds - (recording.SampleCount / RateHz), framesLostS)
        {
            SpikesLostS = ranSeconds - (FirstUnloggedSpike(recording) / RateHz),
        };
    }

    /// <summary>Finds the spikes again in the samples. With none missing from the log, it gives their end.</summary>
    private static long FirstUnloggedSpike(Recording recording)
    {
        var lastLogged = recording.ReadSpikes().Select(spike => spike.Sample).LastOrDefault(-1);
        var trace = Array.ConvertAll(recording.ReadChannel(0, 0, recording.SampleCount), steps => (float)steps);
        var found = new PatchSpikeDetector(RateHz).Process(trace, firstSample: 0).ToArray();
        return found.Select(spike => spike.Sample).FirstOrDefault(at => at > lastLogged, recording.SampleCount);
    }
}
