using System.CommandLine;
using Rig.Core;
using Rig.Experiments.Analyses;
using Rig.Models.Population;
using Rig.Recordings.Figures;

namespace Rig.Cli.Commands;

internal static class FitStepsCommand
{
    private const int PsthBins = 40;

    public static Command Create(Terminal terminal)
    {
        var sequence = new Option<string>("--sequence")
        {
            Description = "What the onsets of one round start.",
            DefaultValueFactory = _ => "grey,on,grey,off",
        };
        var from = new Option<double>("--from-ms")
        {
            Description = "Start of the counting window, from a step's onset.",
        };
        var to = new Option<double?>("--to-ms") { Description = "Its end; by default the median length of the steps." };
        var command = new Command("steps", "The ON–OFF index from steps of light.") { sequence, from, to };
        var files = new SpikeTimeFits(command, "When the light changes, in seconds.");
        command.SetAction(line =>
        {
            var round = line.GetRequiredValue(sequence).Split(',', StringSplitOptions.TrimEntries);
            if (
                round.Any(word => word is not ("on" or "off" or "grey"))
                || !round.Contains("on")
                || !round.Contains("off")
            )
                throw new InputException(
                    sequence.Name,
                    "must list on, off and any grey between them, as in grey,on,grey,off"
                );
            var (cells, onsets) = files.Read(line, round.Length);
            var lengths = onsets
                .Skip(1)
                .Zip(onsets, (next, onset) => next - onset)
                .Where((_, i) => round[i % round.Length] != "grey")
                .Order()
                .ToList();
            double start = line.GetValue(from) / 1000,
                end = line.GetValue(to) / 1000 ?? lengths[lengths.Count / 2];
            if (!(end > start && double.IsFinite(end - start)))
                throw new InputException(
                    from.Name,
                    $"the window must end after it starts, but runs from {1000 * start:0.#} to {1000 * end:0.#} ms"
                );

            var steps = onsets.Index().ToLookup(onset => round[onset.Index % round.Length], onset => onset.Item);
            var slices = StepPreference.Slices(start, end).ToArray();
            double[] Sliced(int cell, double onset) =>
                Array.ConvertAll(slices, slice =>
                    SpikeTimeFits.Count(cells[cell], onset + slice.From, onset + slice.To)
                );
            var findings = StepAnalysis.Classify(
                [.. Enumerable.Range(0, cells.Length)],
                (cell, up) => [.. steps[up ? "on" : "off"].Select(onset => Sliced(cell, onset))],
                "spikes",
                terminal.Interrupted
            );
            foreach (var (cell, spikes) in cells.Index())
            {
                findings.Show(cell, () =>
                    new Figure(
                        "PSTH",
                        "Time from onset (ms)",
                        "Rate (spikes/s)",
                        [
                            Series.Line(Psth(spikes, steps["on"], start, end), "Step up"),
                            Series.Line(Psth(spikes, steps["off"], start, end), "Step down", 1),
                        ]
                    )
                );
            }
            files.Give(line, terminal, findings);
        });
        return command;
    }

    private static IEnumerable<(double Ms, double Rate)> Psth(
        double[] spikes,
        IEnumerable<double> onsets,
        double start,
        double end
    )
    {
        var width = (end - start) / PsthBins;
        return Enumerable
            .Range(0, PsthBins)
            .Select(bin => start + (bin * width))
            .Select(at =>
                (
                    1000 * (at + (width / 2)),
                    onsets.Average(onset => SpikeTimeFits.Count(spikes, onset + at, onset + at + width)) / width
                )
            );
    }
}
