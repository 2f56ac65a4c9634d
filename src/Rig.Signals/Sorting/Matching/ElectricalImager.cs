using Rig.Signals.Detection;

namespace Rig.Signals.Sorting;

/// <summary>Averages each unit's spikes over the whole array, to give its <see cref="ElectricalImage"/>.</summary>
/// <remarks>
/// On a large array one such average takes megabytes, and each spike a tenth of a millisecond. So only some units are
/// averaged at a time, the rest wait for their turn, and a slice adds only so many spikes.
/// </remarks>
internal sealed class ElectricalImager
{
    private const long MostBytes = 64 << 20;
    private const int MostAtOnce = 256;
    private const int MostAtOncePerChannel = 4;
    private const int SpikesPerImage = 120;

    /// <summary>A slice adds spikes until it has added this many electrodes' waveforms.</summary>
    private const int WaveformsPerSlice = 2048;

    /// <summary>
    /// A unit that fires slowly gives up its turn after this long, with an image if it has enough spikes.
    /// </summary>
    private const double LongestTurnMs = 30_000;
    private const int FewestSpikes = 20;

    /// <summary>An image is made again once it is this old.</summary>
    private const double RenewalMs = 600_000;

    private readonly SorterParts parts;
    private readonly List<Turn> underWay = [];
    private readonly Queue<Turn> ended = new();
    private readonly Stack<ImageSums> spare = new();
    private int waveformsInSlice;

    /// <summary>Takes the memory for all the sums now, while nothing waits for it.</summary>
    public ElectricalImager(SorterParts parts)
    {
        this.parts = parts;
        var channels = parts.Layout.ChannelCount;
        var atOnce = Math.Clamp(
            MostBytes / ImageSums.Bytes(parts.Timing, channels),
            1,
            Math.Min(MostAtOnce, MostAtOncePerChannel * channels)
        );
        for (var i = 0; i < atOnce; i++)
            spare.Push(new ImageSums(parts.Timing, channels));
    }

    /// <summary>Takes a spike whose whole length has been filtered, if it is its unit's turn.</summary>
    public void Add(Template template, double sample, SpikeDetector detector)
    {
        if (!template.IsUnit || waveformsInSlice >= WaveformsPerSlice || TurnOf(template) is not { } turn)
            return;

        turn.Sums.Add(sample, detector);
        waveformsInSlice += parts.Layout.ChannelCount;
        if (turn.Sums.Spikes == SpikesPerImage)
            End(turn);
    }

    /// <summary>Ends a turn that has lasted too long, and does a little work on the images that are due.</summary>
    public void FinishSlice(SpikeDetector detector)
    {
        waveformsInSlice = 0;
        if (
            underWay is [var oldest, ..]
            && parts.SamplesSeen - oldest.BegunAt > LongestTurnMs * parts.Timing.SamplesPerMs
        )
            End(oldest);
        if (!ended.TryPeek(out var turn) || turn.Sums.ReadOn(detector) is not { } image)
            return;

        spare.Push(ended.Dequeue().Sums);
        if (image.Spikes >= FewestSpikes)
            turn.Unit.Image = image;
    }

    private Turn? TurnOf(Template unit)
    {
        foreach (var turn in underWay)
        {
            if (turn.Unit == unit)
                return turn;
        }

        if (parts.SamplesSeen < unit.NextImageAt || !spare.TryPop(out var sums))
            return null;
        underWay.Add(new Turn(unit, sums, parts.SamplesSeen));
        return underWay[^1];
    }

    private void End(Turn turn)
    {
        underWay.Remove(turn);
        ended.Enqueue(turn);
        if (turn.Sums.Spikes >= FewestSpikes)
            turn.Unit.NextImageAt = parts.SamplesSeen + (long)(RenewalMs * parts.Timing.SamplesPerMs);
    }

    /// <summary>A unit's time with one set of sums, from when the sorter had seen so many samples.</summary>
    private readonly record struct Turn(Template Unit, ImageSums Sums, long BegunAt);
}
