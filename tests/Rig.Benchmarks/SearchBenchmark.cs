using System.Text.Json.Nodes;
using MathNet.Numerics.Statistics;
using Rig.Core;
using Rig.Experiments;
using Rig.Stimuli.Scenes;

namespace Rig.Benchmarks;

/// <summary>Runs a search and its fixed procedure on the same cells, at the same flash and grey times.</summary>
internal static class SearchBenchmark
{
    /// <summary>Searches are tuned on seeds below this, and never on the seeds from it on.</summary>
    private const int FirstUntunedSeed = 5001;

    [Benchmark(
        "searches",
        "Each search beside its fixed procedure: searches centre|size|images|iso|noise|duel [cells of each kind] "
            + "[first seed] [clean]"
    )]
    public static void Run(string[] args)
    {
        var which = args.FirstOrDefault("centre");
        var numbers = args.Skip(1).Where(arg => arg != "clean").Select(int.Parse).ToList();
        var count = numbers.Count > 0 ? numbers[0] : 40;
        var firstSeed = numbers.Count > 1 ? numbers[1] : FirstUntunedSeed;
        var tissue = args.Contains("clean") ? "clean" : "realistic";
        Func<PatchedCellRuns, Dictionary<string, double>> compare = which switch
        {
            "centre" => Centre,
            "size" => Size,
            "images" => Images,
            "iso" => Iso,
            "noise" => Noise,
            "duel" => Duel,
            _ => throw new ArgumentException($"There is no search '{which}'."),
        };

        string[] kinds = which == "duel" ? ["subtractive", "divisive"] : ["linear", "subunit"];
        foreach (var kind in kinds)
        {
            var simulation = $"tissue = '{tissue}'\nkinds = ['{kind}']\noff_centre_um = 150\nlate_frame_share = 0.001";
            var cells = new List<Dictionary<string, double>>();
            for (var seed = firstSeed; seed < firstSeed + count; seed++)
            {
                using var cell = new PatchedCellRuns(seed, simulation, umPerPx: which == "duel" ? 24 : 12);

                // The truth is known only after a run.
                cell.Run("health-check", "duration_s=0.1");
                cells.Add(compare(cell));
                var values = string.Join(", ", cells[^1].Select(pair => $"{pair.Key} {pair.Value:0.###}"));
                Console.Error.WriteLine($"{seed} {kind}: {values}");
            }
            Summarise($"{which}, {count} {tissue} {kind} cells", cells);
        }
    }

    private static void Summarise(string title, List<Dictionary<string, double>> cells)
    {
        Table.Head(title, "Answers", "Median", "Mean", "RMS", "95th percentile", "Largest");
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

    /// <summary>From the true centre to a result's position; NaN if it has none.</summary>
    private static PointUm Miss(PatchedCellRuns cell, JsonNode result) =>
        new PointUm(Number(result["position"]?["x"]), Number(result["position"]?["y"])) - cell.Position;

    private static double ErrorUm(PatchedCellRuns cell, JsonNode result) => Miss(cell, result).DistanceTo(default);

    /// <summary>The share of some errors that lie within 1.96 standard errors; NaN if any is unknown.</summary>
    private static double ShareCovered(params (double Error, double StandardError)[] errors)
    {
        if (errors.Any(each => double.IsNaN(each.Error)))
            return double.NaN;
        return errors.Average(each => Math.Abs(each.Error) < 1.96 * each.StandardError ? 1 : 0);
    }

    private static Dictionary<string, double> Centre(PatchedCellRuns cell)
    {
        var found = cell.Run("centre-split-field");
        var seconds = cell.Seconds;
        var miss = Miss(cell, found);
        var mapped = cell.Run("checkerboard-noise", "duration_s=40");
        return new()
        {
            ["error (µm)"] = ErrorUm(cell, found),
            ["error of 40 s of noise (µm)"] = ErrorUm(cell, mapped),
            ["within 12 µm"] = ErrorUm(cell, found) <= 12 ? 1 : 0,
            ["noise within 12 µm"] = ErrorUm(cell, mapped) <= 12 ? 1 : 0,
            ["axes within 1.96 SE"] = ShareCovered(
                (miss.X, Number(found["error_x_um"])),
                (miss.Y, Number(found["error_y_um"]))
            ),
            ["SE of x (µm)"] = Number(found["error_x_um"]),
            ["time (s)"] = seconds,
        };
    }

    /// <summary>The fixed procedure is the default checkerboard, for as long as the search took.</summary>
    private static Dictionary<string, double> Noise(PatchedCellRuns cell)
    {
        double SizeErrorPercent(JsonNode result) =>
            100 * Math.Abs((Number(result["diameter_um"]) / cell.Truth.DiameterUm) - 1);

        var found = cell.Run("adaptive-noise", "longest_s=180");

        // Noise is queued ahead, so the recording lists more of it than was shown.
        var seconds = Number(found["seconds"]);
        var mapped = cell.Run("checkerboard-noise", $"duration_s={Math.Ceiling(seconds)}");
        return new()
        {
            ["centre's error (µm)"] = ErrorUm(cell, found),
            ["fixed centre's error (µm)"] = ErrorUm(cell, mapped),
            ["diameter's error (%)"] = SizeErrorPercent(found),
            ["fixed diameter's error (%)"] = SizeErrorPercent(mapped),
            ["time (s)"] = seconds,
        };
    }

    /// <summary>The fixed procedure has four repeats, which take about as long as the search.</summary>
    private static Dictionary<string, double> Size(PatchedCellRuns cell)
    {
        var found = cell.Run("find-size", cell.Centred);
        var (seconds, trueUm) = (cell.Seconds, cell.Truth.DiameterUm);
        var contrast = cell.Truth.Polarity == "on" ? "0.9" : "-0.9";
        cell.Run("expanding-spots", cell.Centred, $"contrast={contrast}", "flash_ms=250", "grey_ms=200", "repeats=4");
        return new()
        {
            ["error (%)"] = 100 * Math.Abs((Number(found["centre_um"]?["value"]) / trueUm) - 1),
            ["fixed error (%)"] =
                100
                * Math.Abs(
                    (cell.Fit("area-summation").Values.GetValueOrDefault("centre_diameter_um", double.NaN) / trueUm) - 1
                ),
            ["within 1.96 SE"] = ShareCovered(
                (Number(found["centre_um"]?["value"]) - trueUm, Number(found["centre_um"]?["standard_error"]))
            ),
            ["time (s)"] = seconds,
            ["fixed time (s)"] = cell.Seconds,
        };
    }

    /// <summary>The fixed procedure has Turner's 30 random patches, for as long as the search took.</summary>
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
            [.. common, "choice=random", "patches=30", $"longest_s={Math.Ceiling(seconds)}", "error_share=0"]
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
        cell.Run("contrast-pairs", cell.Centred, "flash_ms=200", "grey_ms=300", "repeats=3");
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
            ["indices within 1.96 SE"] = ShareCovered(both),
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
