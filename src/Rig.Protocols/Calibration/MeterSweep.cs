using System.Text;
using Rig.Core;
using Rig.Core.Files;
using Rig.Experiments.Live;
using Rig.Stimuli.Calibration;

namespace Rig.Experiments.Calibration;

/// <summary>Fills the display with one level after another, and asks a person what their meter reads.</summary>
/// <remarks>
/// A first sweep of 33 levels gives the curve. A second shows five lights through that curve's inverse, to check it.
/// Typing readings takes a while, so the file is written again after each one, and nothing is lost if it is cut short.
/// </remarks>
/// <param name="pipeline">A rig that was opened with a linear gamma table and its marker hidden.</param>
/// <param name="ask">Shows a prompt, and returns the line typed, or null at the end of input.</param>
/// <param name="readingsPath">A new file, which holds every reading as soon as it is typed.</param>
/// <param name="stop">Ends the sweep, with an exception.</param>
public sealed class MeterSweep(
    Pipeline pipeline,
    Func<string, string?> ask,
    string readingsPath,
    CancellationToken stop
)
{
    private const double FullLevel = byte.MaxValue;

    /// <summary>Every eighth drive level, and the last.</summary>
    private static readonly int[] Levels =
    [
        .. Enumerable.Range(0, 33).Select(step => Math.Min(byte.MaxValue, 8 * step)),
    ];

    /// <summary>The lights of the check, in 255ths of full light: dark, each quarter, and full.</summary>
    private static readonly int[] CheckLights = [0, 64, 128, 191, 255];
    private static readonly string[] Colours = ["red", "green", "blue"];

    /// <summary>Long enough to know that a level has reached the display.</summary>
    private static readonly TimeSpan FirstFrames = 50.Ms();

    /// <summary>Does both sweeps. The curves are unchecked if input ends during the second.</summary>
    /// <param name="perChannel">One curve each for red, green and blue, and not one for grey.</param>
    /// <exception cref="InputException">Input ended during the first sweep.</exception>
    public IReadOnlyList<GammaCurve> Calibrate(bool perChannel)
    {
        int?[] channels = perChannel ? [0, 1, 2] : [null];
        return Measurement.Take(pipeline, rig => SweepAndCheck(rig, channels), stop);
    }

    /// <summary>
    /// Adds the check to a curve, with each reading as a share of the way from the first to the last.
    /// </summary>
    private static GammaCurve WithCheck(GammaCurve curve, double[] readings)
    {
        var dark = readings[0];
        var full = readings[^1];
        if (full == dark)
            return curve;

        var check = CheckLights.Zip(readings, (light, reading) =>
            (light / FullLevel, (reading - dark) / (full - dark))
        );
        return curve with { Check = [.. check] };
    }

    /// <summary>Writes a table that can be corrected by hand, and read as any other.</summary>
    private static void Rewrite(FileStream file, List<double> readings, int channels, List<double> checks)
    {
        var columns = channels == 1 ? "light" : string.Join('\t', Colours);
        var text = new StringBuilder($"level\t{columns}\n");
        foreach (var (level, row) in Levels.Zip(readings.Chunk(channels)))
        {
            // A row that lacks some colours is kept as a comment.
            var prefix = row.Length < channels ? "# " : "";
            text.Append($"{prefix}{level}\t{string.Join('\t', row)}\n");
        }
        if (checks.Count > 0)
            text.Append($"# check: {string.Join(' ', checks)}\n");

        file.Position = 0;
        file.Write(Encoding.UTF8.GetBytes(text.ToString()));
        file.SetLength(file.Position);
        file.Flush(flushToDisk: true);
    }

    private async Task<IReadOnlyList<GammaCurve>> SweepAndCheck(Experiment rig, int?[] channels)
    {
        var sweepReadings = await Sweep(rig, channels);
        var curves = GammaReadings.Read(readingsPath);

        var checks = new List<Drive>();
        foreach (var (curve, channel) in curves.Zip(channels))
        {
            var levelByLight = curve.Inverse();
            checks.AddRange(CheckLights.Select(light => new Drive(levelByLight[light], channel)));
        }

        using var file = new FileStream(readingsPath, FileMode.Open, FileAccess.Write, FileShare.Read);
        var checkReadings = await Collect(rig, "Check", checks, soFar =>
            Rewrite(file, sweepReadings, channels.Length, soFar)
        );
        if (checkReadings.Count < checks.Count)
            return curves;
        return [.. curves.Zip(checkReadings.Chunk(CheckLights.Length), WithCheck)];
    }

    private async Task<List<double>> Sweep(Experiment rig, int?[] channels)
    {
        var drives = Levels.SelectMany(level => channels.Select(channel => new Drive(level, channel))).ToList();
        using var file = OutputFile.Create(readingsPath);
        var readings = await Collect(rig, "Sweep", drives, soFar => Rewrite(file, soFar, channels.Length, checks: []));
        if (readings.Count < drives.Count)
            throw new InputException(
                readingsPath,
                $"input ended after {readings.Count} readings, which this file keeps"
            );
        return readings;
    }

    /// <summary>Asks for a reading of each drive. It gives fewer if input ends.</summary>
    private async Task<List<double>> Collect(Experiment rig, string name, List<Drive> drives, Action<List<double>> save)
    {
        var readings = new List<double>();
        var hint = "";
        while (readings.Count < drives.Count)
        {
            var drive = drives[readings.Count];
            var colour = drive.Channel is { } channel ? Colours[channel] : "grey";
            var prompt = $"{hint}{name} {readings.Count + 1}/{drives.Count}, {colour} at level {drive.Level}: ";
            var typed = (await ShowAndAsk(rig, drive, prompt))?.Trim();
            if (typed is null)
                break;

            hint = "";
            if (typed.ToLowerInvariant() is "b" or "back")
                readings = [.. readings.SkipLast(1)];
            else if (MeterReading.Parse(typed) is { } reading)
                readings.Add(reading);
            else
                hint = "Type a number such as 12.5 or 12.5 nW, or b to go back. ";
            save(readings);
        }
        return readings;
    }

    private async Task<string?> ShowAndAsk(Experiment rig, Drive drive, string prompt)
    {
        string? AskUntilStopped(CancellationToken stopped)
        {
            var asking = Task.Run(() => ask(prompt), stopped);
            return asking.WaitAsync(stopped).GetAwaiter().GetResult();
        }

        // The light stays on for as long as its stream is open.
        var field = TestLight.Field(rig, [drive.Level / FullLevel], Measurement.LongestReading, drive.Channel);
        await using var stream = rig.Stream(field.For(Measurement.LongestReading), FirstFrames).GetAsyncEnumerator();
        var isShowing = await stream.MoveNextAsync();
        return isShowing ? await rig.Compute(AskUntilStopped) : null;
    }

    /// <summary>A drive level on one colour channel, or on all three if that is null.</summary>
    private readonly record struct Drive(int Level, int? Channel);
}
