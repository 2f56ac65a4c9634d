using System.Diagnostics;
using Rig.Core.Files;
using Rig.Recordings;
using Rig.Recordings.Log;

namespace Rig.Tests.Support;

/// <summary>What was missing after a real-time run was killed and recovered, by the wall clock.</summary>
internal sealed record KilledRun(string Folder, double SamplesLostS, double FramesLostS)
{
    public static KilledRun Of(TempFolder folder, double afterSeconds)
    {
        var files = new RecordingLayout(OutputFile.FirstFree(folder["run"]));
        using var process = Process.Start(new ProcessStartInfo(
            Path.Combine(AppContext.BaseDirectory, OperatingSystem.IsWindows() ? "rig.exe" : "rig"),
            ["run", "expanding-spots", "--rig", SmallPatchRig.Write(folder), "--out", files.Folder, "--realtime"])
        { RedirectStandardError = true })!;
        // The first block is flushed at once, so the clock starts with the samples.
        while (!File.Exists(files.Samples) || new FileInfo(files.Samples).Length == 0)
            Thread.Sleep(process.HasExited ? throw new InvalidOperationException(process.StandardError.ReadToEnd()) : 2);
        var clock = Stopwatch.StartNew();
        Thread.Sleep(TimeSpan.FromSeconds(afterSeconds));
        process.Kill();
        var ranSeconds = clock.Elapsed.TotalSeconds;
        process.WaitForExit();
        Recovery.Run(files.Folder);
        var recording = Recording.Open(files.Folder);
        var rateHz = recording.Metadata.Acquisition.SampleRateHz;
        return recording.End?.Outcome != RunOutcome.Failed || Recovery.Run(files.Folder).Count > 0
            ? throw new InvalidOperationException("It was not recovered.")
            : new(files.Folder, ranSeconds - (recording.SampleCount / rateHz), ranSeconds - (recording.Frames.Select(frame => frame.OnsetSample).LastOrDefault() / rateHz));
    }
}
