using Rig.Core;
using Rig.Core.Files;
using Rig.Models.Flicker;

namespace Rig.Cli.Commands;

/// <summary>A lab's own files of one cell under full-field noise. Each is a row or a column of numbers.</summary>
/// <param name="StimulusPath">The file of each frame's light, on any scale.</param>
/// <param name="FrameTimesPath">
/// The file of the times at which the frames began, in seconds. It may also give the end of the last frame.
/// </param>
/// <param name="SpikesPath">The file of spike times, on the same clock.</param>
internal sealed record FlickerFiles(string StimulusPath, string FrameTimesPath, string SpikesPath)
{
    /// <summary>The most numbers that any one file may hold: about a day of frames at 60 Hz.</summary>
    public const int MostValues = 5_000_000;

    // An SD below this share of the mean is only the rounding error of a constant stimulus.
    private const double LeastSdPerMean = 1e-9;

    // How far repeats of a frozen value may differ, in SDs of the stimulus.
    private const double FrozenToleranceSd = 1e-3;

    // Frames of any other length mean that the times are not in seconds.
    private static readonly NumberRange FrameSecondsRange = new(Min: 1e-4, Max: 1);

    /// <summary>Reads the files, scales the stimulus to mean 0 and SD 1, and counts each frame's spikes.</summary>
    /// <param name="runningFrames">The number of frames of fresh noise that start each trial.</param>
    /// <param name="frozenFrames">The number of frames that end each trial and repeat; 0 if none do.</param>
    /// <exception cref="InputException">A file has a mistake in it, or does not agree with the others.</exception>
    public FlickerData Read(int runningFrames, int frozenFrames)
    {
        var values = ReadNumbers(StimulusPath, areTimes: false);
        var frameTimes = ReadNumbers(FrameTimesPath, areTimes: true);
        var spikeTimes = ReadNumbers(SpikesPath, areTimes: true);

        var (stimulus, sd) = Standardise(values);
        CheckFrameTimes(frameTimes, frameCount: stimulus.Length);
        var frameSeconds = FrameSeconds(frameTimes);
        RequireRepeats(stimulus, runningFrames, frozenFrames);

        var hasEndTime = frameTimes.Length > stimulus.Length;
        var binEdges = hasEndTime ? frameTimes : [.. frameTimes, frameTimes[^1] + frameSeconds];
        var counts = FlickerData.Count(binEdges, spikeTimes);
        return new FlickerData(stimulus, counts, frameSeconds, Contrast: sd, runningFrames, frozenFrames);
    }

    private static double[] ReadNumbers(string path, bool areTimes)
    {
        var (values, shape) = InputFile.HasExtension(path, ".npy") ? Npy.Read<double>(path) : ReadText(path, areTimes);
        var longDimensions = shape.Count(length => length > 1);
        if (longDimensions > 1)
        {
            var size = string.Join(" × ", shape);
            throw new InputException(path, $"expected one row or one column of numbers, not {size}");
        }
        if (values.Length > MostValues)
            throw new InputException(path, $"has {values.Length} values; the limit is {MostValues}");

        var badIndex = Array.FindIndex(values, value => !double.IsFinite(value));
        if (badIndex >= 0)
            throw new InputException(path, $"value {badIndex + 1} is not a finite number");
        return values;
    }

    private static (double[] Values, int[] Shape) ReadText(string path, bool areTimes)
    {
        var table = NumberTable.Read(path);
        var values = table.Rows == 1 ? table.Row(0) : table.Column(0);
        var divisor = areTimes ? EventTimes.UnitsPerSecond(table, path) : 1;
        return (Array.ConvertAll(values, value => value / divisor), Shape: [table.Rows, table.Columns]);
    }

    /// <summary>With wrong lengths of trial, the PSTH would average responses to different stimuli.</summary>
    private static void RequireRepeats(double[] stimulus, int runningFrames, int frozenFrames)
    {
        if (frozenFrames == 0)
            return;

        var trialFrames = runningFrames + frozenFrames;
        for (var frame = trialFrames; frame < stimulus.Length; frame++)
        {
            var isFrozen = frame % trialFrames >= runningFrames;
            var earlierFrame = frame - trialFrames;
            if (isFrozen && Math.Abs(stimulus[frame] - stimulus[earlierFrame]) > FrozenToleranceSd)
            {
                throw new InputException(
                    "--trial",
                    $"stimulus value {frame + 1} should be frozen, but differs from value {earlierFrame + 1}"
                );
            }
        }
    }

    /// <summary>Scales the values to mean 0 and SD 1, and gives the SD that they had.</summary>
    private (double[] Stimulus, double Sd) Standardise(double[] values)
    {
        var mean = values.Sum() / values.Length;
        var variance = values.Sum(value => (value - mean) * (value - mean)) / values.Length;
        var sd = Math.Sqrt(variance);

        var varies = sd > LeastSdPerMean * Math.Abs(mean) && double.IsFinite(sd);
        if (!varies)
            throw new InputException(StimulusPath, "the stimulus must vary");
        return (Array.ConvertAll(values, value => (value - mean) / sd), sd);
    }

    private void CheckFrameTimes(double[] times, int frameCount)
    {
        if (times.Length != frameCount && times.Length != frameCount + 1)
        {
            throw new InputException(
                FrameTimesPath,
                $"has {times.Length} times for {frameCount} stimulus values; "
                    + "give one for each, and at most one more for the end"
            );
        }

        if (EventTimes.FirstNotRising(times) is { } index)
        {
            throw new InputException(
                FrameTimesPath,
                $"times must rise, but value {index + 1} is {times[index]} after {times[index - 1]}"
            );
        }
    }

    /// <summary>The length of a frame is the median interval, since there may be pauses between trials.</summary>
    private double FrameSeconds(double[] times)
    {
        var seconds = EventTimes.Median(EventTimes.Intervals(times));
        if (!FrameSecondsRange.Contains(seconds))
            throw new InputException(FrameTimesPath, $"frames are {seconds:G3} apart; times must be in seconds");
        return seconds;
    }
}
