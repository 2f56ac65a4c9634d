using Rig.Core;
using Rig.Core.Devices;

namespace Rig.Acquisition.Files;

/// <summary>
/// The reader of one file format. To add a format, derive from it and extend <see cref="FileFormats"/>.
/// </summary>
/// <remarks>
/// A reader gives the file as rows. A row is one int16 sample of every channel, in the file's own order of channels.
/// Rows are counted from 0 as they are stored, whereas sample indices count time, so the two differ after a pause in
/// the recording. The caller works from the first row to the last and never goes back: it calls <see cref="Locate"/>
/// to learn when some rows were recorded, and then <see cref="Read"/> to get them.
/// </remarks>
internal abstract class SampleFile(string filePath, string format) : IDisposable
{
    /// <summary>
    /// A file that claims more channels than this is refused, before any memory is set aside for them.
    /// </summary>
    public const int MaxChannels = 16_384;

    /// <summary>A file with a lower sample rate than this is refused.</summary>
    public const double MinRateHz = 100;

    /// <summary>A file with a higher sample rate than this is refused.</summary>
    public const double MaxRateHz = 1e6;

    /// <summary>The path by which error messages name the file.</summary>
    public string FilePath => filePath;

    /// <summary>The format's name, as the operator is shown it.</summary>
    public string Format => format;

    /// <summary>Samples a second on each channel.</summary>
    public double RateHz { get; protected init; }

    /// <summary>The name, role and gain of each value in a row.</summary>
    public IReadOnlyList<Channel> Channels { get; protected init; } = [];

    /// <summary>Where the electrodes are on the array, in channel order; null if the file does not say.</summary>
    public IReadOnlyList<PointUm>? ElectrodePositions { get; protected init; }

    /// <summary>True if the channels' names are the labels printed on the array.</summary>
    public bool IsLabelled { get; protected init; }

    /// <summary>
    /// The size, in steps, at which the converter saturates; null if it uses the whole range of int16.
    /// </summary>
    public int? SaturationSteps { get; protected init; }

    /// <summary>The first row of each sweep that does not join on to the one before it, in order.</summary>
    public IReadOnlyList<long> SweepBreaks { get; protected init; } = [];

    /// <summary>How many samples of each channel the file holds now.</summary>
    public abstract long Rows { get; }

    /// <summary>
    /// Returns a file's number of channels as an integer, once it is known to be within Rig's limits.
    /// </summary>
    /// <exception cref="InputException">There are no channels, or too many.</exception>
    public static int RequireChannelCount(string path, double count)
    {
        if (count is not (>= 1 and <= MaxChannels))
            throw new InputException(path, $"it has {count:N0} channels; Rig reads from 1 to {MaxChannels:N0}");
        return (int)count;
    }

    /// <summary>
    /// Finds the sample index of a row, and how many rows from there on, up to <paramref name="maxRows"/>, have no gap
    /// between them. A format that cannot hold gaps need not override this.
    /// </summary>
    public virtual ContiguousRows Locate(long firstRow, int maxRows) => new(FirstSample: firstRow, Count: maxRows);

    /// <summary>Fills <paramref name="samples"/> with the rows that were just located, channels interleaved.</summary>
    public abstract void Read(long firstRow, Span<short> samples);

    /// <inheritdoc/>
    public abstract void Dispose();

    /// <summary>The channels of a format that does not name them: electrodes called "0", "1" and so on.</summary>
    protected static Channel[] NumberedElectrodes(int count, double uvPerStep)
    {
        var electrodes = new Channel[count];
        for (var i = 0; i < count; i++)
            electrodes[i] = new Channel($"{i}", ChannelRole.Electrode, uvPerStep, "uV");
        return electrodes;
    }
}
