using Rig.Core.Files;
using Rig.Recordings.Log;
using Rig.Stimuli.Scenes;

namespace Rig.Recordings.Export;

/// <summary>Exports a recording as tables that a spreadsheet, Python or MATLAB can read.</summary>
public static class TableFiles
{
    private const int AmplitudeDecimals = 2;

    private static readonly string[] UnitHeadings =
    [
        "unit",
        "good",
        "channel",
        "x_um",
        "y_um",
        "spikes",
        "snr",
        "refractory_violations",
        "stability",
        "missed_share",
        "contamination",
    ];

    private static readonly string[] NoiseHeadings =
    [
        "epoch",
        "layer",
        "start_frame",
        "hold",
        "columns",
        "rows",
        "cell_um",
        "cells_per_check",
        "distribution",
        "generator",
        "seed",
        "running_updates",
        "frozen_updates",
        "frozen_seed",
    ];

    /// <summary>
    /// Writes <c>trials</c>, <c>spikes</c>, <c>units</c> and <c>frames</c>, each as CSV and as <c>.npy</c>, and
    /// <c>noise.csv</c>, from which noise stimuli can be generated again. Times are in seconds from the recording's
    /// first sample.
    /// </summary>
    /// <param name="recording">The recording to export.</param>
    /// <param name="folder">A folder that is empty or does not exist yet.</param>
    /// <exception cref="Core.InputException">The folder has something in it, or cannot be made.</exception>
    public static void Write(Recording recording, string folder)
    {
        OutputFile.CreateFolder(folder);

        var trials = new TrialTable(recording);
        WriteTrialsCsv(trials, Path.Combine(folder, "trials.csv"));
        WriteTrialsNpy(trials, Path.Combine(folder, "trials.npy"));

        WriteCsvAndNpy(folder, "spikes", ["time_s", "unit", "channel", "amplitude"], SpikeRows(recording));
        WriteCsvAndNpy(folder, "units", UnitHeadings, recording.Units.Select(unit => UnitRow(unit, recording)));
        WriteCsvAndNpy(folder, "frames", ["time_s", "epoch", "frame", "marks"], FrameRows(recording));
        WriteNoiseCsv(recording, Path.Combine(folder, "noise.csv"));
    }

    private static void WriteTrialsCsv(TrialTable trials, string path)
    {
        // A scene can be longer than a spreadsheet's cell allows.
        var columns = trials.Columns.Where(column => column.Name != TrialTable.SceneColumn).ToList();

        using var csv = new CsvWriter(path, columns.Select(column => column.Name));
        for (var row = 0; row < trials.RowCount; row++)
            csv.Row(columns.Select(column => column.Values.GetValue(row)));
    }

    private static void WriteTrialsNpy(TrialTable trials, string path)
    {
        var numberColumns = trials.Columns.Take(TrialTable.LeadingNumberColumns);
        var columnValues = numberColumns.Select(column => (double[])column.Values).ToList();

        using var npy = new NpyWriter<double>(path, columnValues.Count);
        for (var row = 0; row < trials.RowCount; row++)
            npy.Append([.. columnValues.Select(values => values[row])]);
    }

    private static IEnumerable<double[]> SpikeRows(Recording recording)
    {
        foreach (var spike in recording.ReadSpikes())
        {
            var amplitude = Math.Round(spike.AmplitudeUv, AmplitudeDecimals);
            yield return [recording.SecondsAt(spike.Sample), spike.Unit, spike.Channel, amplitude];
        }
    }

    private static double[] UnitRow(Unit unit, Recording recording) =>
        [
            unit.Id,
            unit.Good ? 1 : 0,
            unit.Channel,
            unit.XUm,
            unit.YUm,
            recording.SpikeCounts.GetValueOrDefault(unit.Id),
            unit.Snr ?? double.NaN,
            unit.RefractoryViolations ?? double.NaN,
            unit.Stability ?? double.NaN,
            unit.MissedShare ?? double.NaN,
            unit.Contamination ?? double.NaN,
        ];

    private static IEnumerable<double[]> FrameRows(Recording recording)
    {
        foreach (var frame in recording.Frames)
            yield return [recording.SecondsAt(frame.OnsetSample), frame.Epoch, frame.Frame, (double)frame.Marks];
    }

    private static void WriteCsvAndNpy(string folder, string name, string[] headings, IEnumerable<double[]> rows)
    {
        using var csv = new CsvWriter(Path.Combine(folder, $"{name}.csv"), headings);
        using var npy = new NpyWriter<double>(Path.Combine(folder, $"{name}.npy"), headings.Length);
        foreach (var row in rows)
        {
            csv.Row(row.Cast<object>());
            npy.Append(row);
        }
    }

    /// <summary>Writes a row for each layer of noise in each epoch.</summary>
    private static void WriteNoiseCsv(Recording recording, string path)
    {
        using var csv = new CsvWriter(path, NoiseHeadings);
        foreach (var epoch in recording.All<EpochQueued>())
        {
            foreach (var (layerIndex, layer) in epoch.Scene.Layers.Index())
            {
                if (layer.Pattern is not NoisePattern noise)
                    continue;

                csv.Row(
                    epoch.Epoch,
                    layerIndex,
                    layer.StartFrame,
                    noise.Hold,
                    noise.Columns,
                    noise.Rows,
                    noise.CellUm,
                    noise.CellsPerCheck,
                    (int)noise.Distribution,
                    (int)noise.Generator,
                    noise.Seed,
                    noise.RunningUpdates,
                    noise.FrozenUpdates,
                    noise.FrozenSeed
                );
            }
        }
    }
}
