using Rig.Core;
using Rig.Core.Files;

namespace Rig.Cli.Commands;

/// <summary>Reads and measures a lab's lists of times, such as those of spikes, onsets or frames.</summary>
internal static class EventTimes
{
    private const int MostTimesInARow = 200_000;

    /// <summary>Reads a list of times from a text, CSV or <c>.npy</c> file, as seconds in its own order.</summary>
    /// <exception cref="InputException">The file holds anything but one list of finite numbers.</exception>
    public static double[] Read(string path) => InputFile.HasExtension(path, ".npy") ? ReadNpy(path) : ReadText(path);

    /// <summary>The index of the first time that is no later than the one before it; null if they all rise.</summary>
    public static int? FirstNotRising(double[] times)
    {
        for (var i = 1; i < times.Length; i++)
        {
            if (times[i] <= times[i - 1])
                return i;
        }
        return null;
    }

    /// <summary>The interval from each time to the next, so one fewer than there are times.</summary>
    public static IEnumerable<double> Intervals(double[] times) =>
        times.Zip(times.Skip(1), (time, next) => next - time);

    /// <summary>The middle one of some intervals or, of an even number, the longer of the middle two.</summary>
    public static double Median(IEnumerable<double> intervals)
    {
        var sorted = intervals.Order().ToList();
        return sorted[sorted.Count / 2];
    }

    /// <summary>Goes by the unit in the header, as in "time (ms)" or "time_ms". With none, times are seconds.</summary>
    public static double UnitsPerSecond(NumberTable table, string path)
    {
        var nameEnd = table.Names?[0].Split('_', ' ')[^1] ?? "";
        var unit = table.Unit(0).Length > 0 ? table.Unit(0) : nameEnd;
        return unit.ToLowerInvariant() switch
        {
            "ms" or "msec" or "milliseconds" => 1e3,
            "us" or "µs" or "μs" or "microseconds" => 1e6,
            "samples" or "frames" or "min" => throw new InputException(
                path,
                $"times are in '{unit}'; they must be in s, ms or µs"
            ),
            _ => 1,
        };
    }

    private static double[] ReadText(string path)
    {
        // A silent cell's file is empty, or has only its header.
        var lines = TextFile.Read(path, NumberTable.DefaultLimitBytes).AsSpan().Trim();
        var isOneLine = !lines.Contains('\n');
        if (isOneLine && !lines.ContainsAnyInRange('0', '9'))
            return [];

        var isRow = isOneLine && (lines.ContainsAny(" \t;") || lines.Count(',') > 1 || lines.Contains('.'));
        var table = NumberTable.Read(path, maxColumns: isRow ? MostTimesInARow : 1);
        var unitsPerSecond = UnitsPerSecond(table, path);
        return Array.ConvertAll(isRow ? table.Row(0) : table.Column(0), time => time / unitsPerSecond);
    }

    private static double[] ReadNpy(string path)
    {
        var (times, shape) = Npy.Read<double>(path);
        var longDimensions = shape.Count(length => length > 1);
        if (longDimensions > 1)
            throw new InputException(path, $"the array is {string.Join(" × ", shape)}, but must be one list of times");

        var badIndex = Array.FindIndex(times, time => !double.IsFinite(time));
        if (badIndex >= 0)
            throw new InputException(path, $"time {badIndex + 1} is not a finite number");
        return times;
    }
}
