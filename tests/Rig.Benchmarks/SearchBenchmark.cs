using System.Text.Json.Nodes;
using MathNet.Numerics.Statistics;
using Rig.Core;
using Rig.Experiments;
using Rig.Stimuli.Scenes;

namespace Rig.Benchmarks;

internal static class SearchBenchmark
{
    private const string Flawed = "elongation = 2\nunevenness = 0.4\nadaptation = 0.5\nrate_drift = 0.3";

    [Benchmark(
        "searches",
        "Each search beside its fixed procedure: searches centre|size|images|iso|duel [cells] [flawed]"
    )]
    public static void Run(string[] args)
    {
        var (which, count, flaws) = (
            args.FirstOrDefault("centre"),
            args.Length > 1 ? int.Parse(args[1]) : 50,
            args.Contains("flawed") ? Flawed : ""
        );
        Func<PatchedCellRuns, Dictionary<string, double>> compare = which switch
        {
            "centre" => Centre,
            "size" => Size,
            "images" => Images,
            "iso" => Iso,
            "duel" => Duel,
            _ => throw new ArgumentException($"There is no search '{which}'."),
        };
        string[] kinds = which == "duel" ? ["subtractive", "divisive"] : ["linear", "subunit"];
        var cells = Enumerable
            .Range(1, count)
            .Select(seed =>
            {
                using var cell = new PatchedCellRuns(
                    seed,
                    $"kinds = [\"{kinds[seed % 2]}\"]\n{flaws}",
                    umPerPx: which == "duel" ? 24 : 6
                );
                cell.Run("health-check", "duration_s=0.1");
                var measured = compare(cell);
                var values = string.Join(", ", measured.Select(pair => $"{pair.Key} {pair.Value:0.###}"));
                Console.Error.WriteLine($"{seed} {kinds[seed % 2]}: {values}");
                return measured;
            })
            .ToList();
        Table.Head($"{which}, {count} cells", "Answers", "Median", "Mean", "RMS", "95th percentile", "Largest");
        foreach (var key in cells[0].Keys)
        {
            var values = cells.Select(cell => cell[key]).Where(double.IsFinite).ToList();
            Table.Row(
                key,
                values.Count,
                $"{values.Median():0.###}",
                $"{values.Mean():0.###}",
                $"{values.RootMeanSquare():0.###}",
                $"{values.Percentile(95):0.###}",
                $"{values.Maximum():0.###}"
            );
        }
    }

    private static double Number(JsonNode? node) => node is null ? double.NaN : (double)node;

    private static Dictionary<string, double> Centre(PatchedCellRuns cell)
    {
        var found = cell.Run("centre-split-field");
        double x = Number(found["position"]?["x"]) - cell.Position.X,
            y = Number(found["position"]?["y"]) - cell.Position.Y;
        var seconds = cell.Seconds;
        var mapped = cell.Run("checkerboard-noise", "duration_s=40")["position"];
        return new()
        {
            ["error (µm)"] = double.Hypot(x, y),
            ["error of 40 s of noise (µm)"] = cell.Position.DistanceTo(
                new PointUm(Number(mapped?["x"]), Number(mapped?["y"]))
            ),
            ["within 10 µm"] = double.Hypot(x, y) <= 10 ? 1 : 0,
            ["axes within 1.96 SE"] = new[]
            {
                x / Number(found["error_x_um"]),
                y / Number(found["error_y_um"]),
            }.Average(z => Math.Abs(z) < 1.96 ? 1 : 0),
            ["time (s)"] = seconds,
        };
    }

    private static Dictionary<string, double> Size(PatchedCellRuns cell)
    {
        var found = cell.Run("find-size", cell.Centred);
        var (seconds, trueUm) = (cell.Seconds, cell.Truth.DiameterUm);
        cell.Run("expanding-spots", cell.Centred, $"contrast={(cell.Truth.Polarity == "on" ? "" : "-")}0.9");
        return new()
        {
            ["error (%)"] = 100 * Math.Abs((Number(found["centre_um"]?["value"]) / trueUm) - 1),
            ["fixed error (%)"] =
                100
                * Math.Abs(
                    (cell.Fit("area-summation").Values.GetValueOrDefault("centre_diameter_um", double.NaN) / trueUm) - 1
                ),
            ["time (s)"] = seconds,
            ["fixed time (s)"] = cell.Seconds,
        };
    }

    /// <summary>The fixed procedure has Turner's 30 random patches, five repeats and a flash each second.</summary>
    private static Dictionary<string, double> Images(PatchedCellRuns cell)
    {
        string[] common =
        [
            cell.Centred,
            $"polarity={cell.Truth.Polarity}",
            $"diameter_um={(int)cell.Truth.DiameterUm}",
        ];
        var (found, seconds) = (cell.Run("tailored-images", common), cell.Seconds);
        var random = cell.Run(
            "tailored-images",
            [.. common, "choice=random", "patches=30", "grey_ms=800", "longest_s=300", "error_share=0"]
        );
        return new()
        {
            ["gain's SE"] = Number(found["gain"]?["standard_error"]),
            ["fixed gain's SE"] = Number(random["gain"]?["standard_error"]),
            ["a linear cell's gain, off 0"] = Off(found),
            ["fixed linear cell's gain, off 0"] = Off(random),
            ["names the kind"] = Names(found),
            ["fixed names the kind"] = Names(random),
            ["time (s)"] = seconds,
            ["fixed time (s)"] = cell.Seconds,
        };

        double Off(JsonNode result) =>
            cell.Truth.Kind == Simulation.Retina.CellKind.Linear
                ? Math.Abs(Number(result["gain"]?["value"]))
                : double.NaN;
        double Names(JsonNode result) =>
            (Number(result["gain"]?["lower95"]) > 0) == (cell.Truth.Kind == Simulation.Retina.CellKind.Subunit) ? 1 : 0;
    }

    private static Dictionary<string, double> Iso(PatchedCellRuns cell)
    {
        var (found, seconds) = (cell.Run("iso-response", cell.Centred), cell.Seconds);
        cell.Run("contrast-pairs", cell.Centred);
        var trials = RecordedTrials.Read(cell.Last).ToList();
        var (rectification, convexity) = ContourTruth.OfGrid(trials, cell.Truth.Polarity == "on");
        double Truth(double opposite) =>
            ContourTruth.Rectification(
                cell.Truth,
                ((TilePattern)trials[0].Epoch.Scene.Layers[0].Pattern).TileUm,
                opposite
            );
        (double Error, double Se) Off(string index, double expected) =>
            (Math.Abs(Number(found[index]?["value"]) - expected), Number(found[index]?["standard_error"]));
        (double Error, double Se)[] both = [Off("rectification", Truth(0.5)), Off("convexity", 0)];
        return new()
        {
            ["rectification's error"] = both[0].Error,
            ["fixed rectification's error"] = Math.Abs(rectification - Truth(ContourTruth.GridOpposite)),
            ["convexity's error"] = both[1].Error,
            ["fixed convexity's error"] = Math.Abs(convexity),
            ["indices within 1.96 SE"] = both.Average(index => index.Error < 1.96 * index.Se ? 1 : 0),
            ["time (s)"] = seconds,
            ["fixed time (s)"] = cell.Seconds,
        };
    }

    private static Dictionary<string, double> Duel(PatchedCellRuns cell)
    {
        var found = cell.Run(
            cell.Write(
                "duel.toml",
                "[[step]]\nprotocol = 'full-field-noise'\nrepeats = 10\n[[step]]\nprotocol = 'model-duel'"
            )
        );
        var truth = $"{cell.Truth.Kind}".ToLowerInvariant();
        var byNoise =
            cell.Fit("flicker-subtractive").Values["bits_per_spike"]
            > cell.Fit("flicker-divisive").Values["bits_per_spike"]
                ? "subtractive"
                : "divisive";
        return new()
        {
            ["names the true model"] = (string?)found["winner"] == truth ? 1 : 0,
            ["names the other"] = (string?)found["winner"] is { } winner && winner != truth ? 1 : 0,
            ["held-out noise names it"] = byNoise == truth ? 1 : 0,
            ["time (s)"] = Number(found["seconds"]),
        };
    }
}
