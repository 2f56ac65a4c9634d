using Rig.Core.Files;
using Rig.Recordings.Log;
using Rig.Stimuli.Scenes;

namespace Rig.Recordings.Export;

/// <summary>Trials, spikes, frames and noise as tidy tables.</summary>
public static class TableFiles
{
    /// <summary>Writes them into a new folder.</summary>
    public static void Write(Recording recording, string folder)
    {
        OutputFile.CreateFolder(folder);
        // A scene can be longer than a spreadsheet's cell.
        var trials = TrialTable.Of(recording).FindAll(column => column.Name != "scene");
        using (var csv = new CsvWriter(Path.Combine(folder, "trials.csv"), trials.Select(column => column.Name)))
        {
            for (var row = 0; row < trials[0].Values.Length; row++)
                csv.Row(trials.Select(column => column.Values.GetValue(row)));
        }
        using (var npy = new NpyWriter<double>(Path.Combine(folder, "trials.npy"), 5))
        {
            for (var row = 0; row < trials[0].Values.Length; row++)
                npy.Append([.. trials.Take(5).Select(column => ((double[])column.Values)[row])]);
        }
        Numbers(
            folder,
            "spikes",
            ["time_s", "unit", "channel", "amplitude"],
            recording
                .ReadSpikes()
                .Select(spike =>
                    new[]
                    {
                        recording.Seconds(spike.Sample),
                        spike.Unit,
                        spike.Channel,
                        Math.Round(spike.AmplitudeUv, 2),
                    }
                )
        );
        Numbers(
            folder,
            "frames",
            ["time_s", "epoch", "frame", "marks"],
            recording.Frames.Select(frame =>
                new[] { recording.Seconds(frame.OnsetSample), frame.Epoch, frame.Frame, (double)frame.Marks }
            )
        );
        using var noise = new CsvWriter(
            Path.Combine(folder, "noise.csv"),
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
            "frozen_seed"
        );
        foreach (var epoch in recording.All<EpochQueued>())
        {
            foreach (var (index, layer) in epoch.Scene.Layers.Index())
            {
                if (layer.Pattern is NoisePattern p)
                {
                    noise.Row(
                        epoch.Epoch,
                        index,
                        layer.StartFrame,
                        p.Hold,
                        p.Columns,
                        p.Rows,
                        p.CellUm,
                        p.CellsPerCheck,
                        (int)p.Distribution,
                        (int)p.Generator,
                        p.Seed,
                        p.RunningUpdates,
                        p.FrozenUpdates,
                        p.FrozenSeed
                    );
                }
            }
        }
    }

    private static void Numbers(string folder, string name, string[] headings, IEnumerable<double[]> rows)
    {
        using var csv = new CsvWriter(Path.Combine(folder, $"{name}.csv"), headings);
        using var npy = new NpyWriter<double>(Path.Combine(folder, $"{name}.npy"), headings.Length);
        foreach (var row in rows)
        {
            csv.Row(row.Cast<object>());
            npy.Append(row);
        }
    }
}
