using MathNet.Numerics.Statistics;
using Rig.Tests.Tissues;
using ScottPlot;

namespace Rig.Benchmarks;

internal static class TissueBenchmark
{
    private const long Seed = 1;
    private static readonly Color RealColour = Colors.Black;
    private static readonly Color SimulatedColour = Color.FromHex("#d55e00");

    [Benchmark(
        "tissue",
        "Realistic virtual tissue beside the real data in RIG_TEST_DATA; draws a PNG if one is named."
    )]
    public static void Run(string[] args)
    {
        if (Environment.GetEnvironmentVariable("RIG_TEST_DATA") is not { Length: > 0 } folder)
        {
            Console.Error.WriteLine("RIG_TEST_DATA must name the folder of real recordings.");
            Environment.Exit(2);
            return;
        }

        var recordings = new RealTissue(folder);
        var real = recordings.Measure();
        var simulated = SimulatedSample.Measure(recordings, Seed);
        Table.Head("Measure", "Real", "Simulated");
        foreach (var (ofReal, ofSimulated) in real.Distributions.Zip(simulated.Distributions))
            Table.Row(ofReal.Name, Spread(ofReal.Values), Spread(ofSimulated.Values));
        Table.Row("Noise at 0.5, 2, 3 and 5 kHz (dB above 1 kHz)", Levels(real), Levels(simulated));

        if (args.Length > 0)
            Draw(real, simulated, args[0]);
    }

    private static string Spread(double[] values) =>
        $"{Rounded(values.Median())} ({Rounded(values.Percentile(10))} to {Rounded(values.Percentile(90))})";

    private static string Rounded(double value) =>
        value switch
        {
            < 1 => $"{value:0.00}",
            < 10 => $"{value:0.0}",
            _ => $"{value:0}",
        };

    private static string Levels(TissueSample sample)
    {
        double[] frequenciesHz = [500, 2000, 3000, 5000];
        var levels = frequenciesHz.Select(hz => sample.SpectrumDb[(int)(hz / TissueMeasures.SpectrumStepHz)]);
        return string.Join(", ", levels.Select(db => $"{db:0.0}"));
    }

    private static void Draw(TissueSample real, TissueSample simulated, string path)
    {
        var figure = new Multiplot();
        figure.AddPlots(real.Distributions.Length + 1);
        figure.Layout = new ScottPlot.MultiplotLayouts.Grid(rows: 3, columns: 4);
        Draw(figure, real, "real", RealColour);
        Draw(figure, simulated, "simulated", SimulatedColour);
        figure.GetPlot(0).ShowLegend(Alignment.LowerRight);
        figure.SavePng(path, width: 1400, height: 840);
    }

    private static void Draw(Multiplot figure, TissueSample sample, string legend, Color colour)
    {
        var distributions = sample.Distributions;
        foreach (var (index, (name, values)) in distributions.Index())
        {
            var plot = figure.GetPlot(index);
            double[] sorted = [values.Min(), .. values.Order()];
            double[] shares = [.. sorted.Select((_, i) => (double)i / values.Length)];
            var line = plot.Add.ScatterLine(sorted, shares, colour);
            line.ConnectStyle = ConnectStyle.StepHorizontal;
            line.LineWidth = 2;
            line.LegendText = index == 0 ? legend : "";
            plot.XLabel(name, size: 14);
            plot.YLabel("Cumulative share", size: 14);
        }

        // The lowest two frequencies lie in the real amplifier's high-pass.
        var levelsDb = sample.SpectrumDb[2..];
        double[] kilohertz = [.. levelsDb.Select((_, i) => (i + 2) * TissueMeasures.SpectrumStepHz / 1000)];
        var spectrum = figure.GetPlot(distributions.Length);
        spectrum.Add.ScatterLine(kilohertz, levelsDb, colour).LineWidth = 2;
        spectrum.XLabel("Frequency (kHz)", size: 14);
        spectrum.YLabel("Noise (dB above 1 kHz)", size: 14);
    }
}
