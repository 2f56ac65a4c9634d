using Rig.Acquisition.Files;
using Rig.Signals.Detection;

namespace Rig.Cli.Commands;

/// <summary>Takes a text file of a pipette's sweeps into a table, in which each sweep counts as one channel.</summary>
/// <remarks>Such files are short, so each sweep is judged whole, without rounding to 16 bits.</remarks>
internal static class TextSweepDetection
{
    /// <summary>Whether the file is such a one, and the user has given its rate.</summary>
    public static bool Suits(FileAcquisition input) =>
        TextSweeps.Is(input.Path) && input is { Probe: null, FollowSilenceS: null, SampleRateHz: not null };

    /// <summary>Detects the spikes and writes them to a new CSV file. If it fails, it leaves no file.</summary>
    public static DetectionSummary WriteTable(FileAcquisition input, DetectionMethod method, string tablePath)
    {
        method.RefuseArrayOptions();
        var sweeps = TextSweeps.Read(input.Path);
        var rateHz = input.SampleRateHz!.Value;
        var uvPerStep = input.UvPerStep ?? 1;

        using var table = new SpikeTable(tablePath, channels: sweeps.Length, hasUnits: false);
        foreach (var (channel, sweep) in sweeps.Index())
        {
            var traceUv = Array.ConvertAll(sweep, value => (float)(value * uvPerStep));
            foreach (var spike in PatchSpikeDetector.Detect(traceUv, rateHz, method.PipetteOptions))
                table.Add(spike with { Channel = channel });
        }
        table.Keep();

        return new DetectionSummary(
            TextSweeps.Format,
            CellAttachedDetector.DetectorName,
            Channels: sweeps.Length,
            rateHz,
            Samples: sweeps[0].Length,
            LostSamples: 0,
            table.SpikesByChannel,
            tablePath
        );
    }
}
