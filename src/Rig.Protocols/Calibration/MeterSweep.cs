using System.Text;
using System.Text.RegularExpressions;
using Rig.Core;
using Rig.Core.Files;
using Rig.Experiments.Live;
using Rig.Stimuli.Calibration;

namespace Rig.Experiments.Calibration;

/// <summary>Fills the display with one level after another, and asks a person what their meter reads.</summary>
/// <param name="pipeline">A rig opened with a linear gamma table and its marker hidden.</param>
/// <param name="ask">Prompts, and returns the line typed, or null at the end of input.</param>
/// <param name="readingsPath">A new file, which holds every reading as soon as it is typed.</param>
public sealed partial class MeterSweep(
    Pipeline pipeline,
    Func<string, string?> ask,
    string readingsPath,
    CancellationToken stop
)
{
    private static readonly int[] Levels = [.. Enumerable.Range(0, 33).Select(step => Math.Min(255, 8 * step))];
    private static readonly int[] CheckSteps = [0, 64, 128, 191, 255];
    private static readonly string[] Colours = ["red", "green", "blue"];

    /// <summary>One curve for grey, or one for each channel. They are unchecked if input ends during the second sweep.</summary>
    public IReadOnlyList<GammaCurve> Calibrate(bool perChannel) =>
        Measurement.Take(
            pipeline,
            async rig =>
            {
                int?[] channels = perChannel ? [0, 1, 2] : [null];
                using var file = OutputFile.Create(readingsPath);
                var first = await Collect(
                    rig,
                    "Sweep",
                    [.. Levels.SelectMany(level => channels.Select(channel => (level, channel)))],
                    readings => Keep(file, readings, channels.Length, [])
                );
                if (first.Count < Levels.Length * channels.Length)
                    throw new InputException(
                        readingsPath,
                        $"input ended after {first.Count} readings, which this file keeps"
                    );
                file.Close();

                var curves = GammaReadings.Read(readingsPath);
                using var reopened = new FileStream(readingsPath, FileMode.Open, FileAccess.Write, FileShare.Read);
                (int, int?)[] checks =
                [
                    .. curves
                        .Zip(channels)
                        .SelectMany(pair => CheckSteps.Select(step => (pair.First.Inverse()[step], pair.Second))),
                ];
                var second = await Collect(rig, "Check", checks, readings =>
                    Keep(reopened, first, channels.Length, readings)
                );
                return second.Count < checks.Length
                    ? curves
                    : [.. curves.Zip(second.Chunk(CheckSteps.Length), Checked)];
            },
            stop
        );

    private static GammaCurve Checked(GammaCurve curve, double[] readings) =>
        readings[^1] == readings[0]
            ? curve
            : curve with
            {
                Check =
                [
                    .. CheckSteps.Zip(readings, (step, reading) =>
                        (step / 255.0, (reading - readings[0]) / (readings[^1] - readings[0]))
                    ),
                ],
            };

    /// <summary>Writes a table that can be corrected by hand and read as any other.</summary>
    private static void Keep(FileStream file, List<double> readings, int channels, List<double> checks)
    {
        var text = new StringBuilder(channels == 1 ? "level\tlight\n" : $"level\t{string.Join('\t', Colours)}\n");
        foreach (var (level, row) in Levels.Zip(readings.Chunk(channels)))
            text.Append($"{(row.Length < channels ? "# " : "")}{level}\t{string.Join('\t', row)}\n");
        if (checks.Count > 0)
            text.Append($"# check: {string.Join(' ', checks)}\n");
        file.Position = 0;
        file.Write(Encoding.UTF8.GetBytes(text.ToString()));
        file.SetLength(file.Position);
        file.Flush(flushToDisk: true);
    }

    [GeneratedRegex(
        @"^(?<number>[-+]?(?:[0-9]+[.,]?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]{1,2})?)\s*(?<unit>\p{L}[\p{L}/²^2]*)?$"
    )]
    private static partial Regex Reading();

    /// <summary>The number typed, with any SI prefix of a current, power or voltage applied, since meters change range.</summary>
    private static double? Parse(string line)
    {
        // "1,234" may be a thousand or a decimal.
        if (Reading().Match(line) is not { Success: true } match || AmbiguousComma().IsMatch(line))
            return null;
        var exponent = match.Groups["unit"].Value is [var prefix, 'A' or 'W' or 'V', ..]
            ? prefix switch
            {
                'p' => -12,
                'n' => -9,
                'u' or 'µ' or 'μ' => -6,
                'm' => -3,
                _ => 0,
            }
            : 0;
        return double.Parse(match.Groups["number"].Value.Replace(',', '.')) / Math.Pow(10, -exponent);
    }

    [GeneratedRegex(@"^[-+]?[1-9][0-9]{0,2},[0-9]{3}(?![0-9])")]
    private static partial Regex AmbiguousComma();

    private async Task<List<double>> Collect(
        Experiment rig,
        string name,
        (int Level, int? Channel)[] wanted,
        Action<List<double>> keep
    )
    {
        var (readings, hint) = (new List<double>(), "");
        while (readings.Count < wanted.Length)
        {
            var (level, channel) = wanted[readings.Count];
            var colour = channel is { } index ? Colours[index] : "grey";
            var line = await ShowAndAsk(
                rig,
                level,
                channel,
                $"{hint}{name} {readings.Count + 1}/{wanted.Length}, {colour} at level {level}: "
            );
            if (line is null)
                break;
            hint = "";
            if (line.Trim().ToLowerInvariant() is "b" or "back")
                readings = readings[..Math.Max(0, readings.Count - 1)];
            else if (Parse(line.Trim()) is { } reading)
                readings.Add(reading);
            else
                hint = "Type a number such as 12.5 or 12.5 nW, or b to go back. ";
            keep(readings);
        }
        return readings;
    }

    private async Task<string?> ShowAndAsk(Experiment rig, int level, int? channel, string prompt)
    {
        var field = LightPatch.Field(rig, [level / 255.0], Measurement.Patience, channel).For(Measurement.Patience);
        // The first stretch shows that the level is on the display, where it stays until the loop is left.
        await foreach (var _ in rig.Stream(field, 50.Ms()))
            return await rig.Compute(stopped =>
                Task.Run(() => ask(prompt), stopped).WaitAsync(stopped).GetAwaiter().GetResult()
            );
        return null;
    }
}
