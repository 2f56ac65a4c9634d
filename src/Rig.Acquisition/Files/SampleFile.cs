using Rig.Core;
using Rig.Core.Devices;

namespace Rig.Acquisition.Files;

/// <summary>One format's reader. It gives rows of int16, channels in the file's own order, from the first row to the last.</summary>
internal abstract class SampleFile(string path, string format) : IDisposable
{
    public const int MostChannels = 16_384;
    public const double LeastRateHz = 100,
        MostRateHz = 1e6;

    public string Path => path;

    public string Format => format;

    public double RateHz { get; protected init; }

    public IReadOnlyList<Channel> Channels { get; protected init; } = [];

    /// <summary>Where the first channels are, if the file says.</summary>
    public IReadOnlyList<PointUm>? Positions { get; protected init; }

    /// <summary>The channels' names are the labels printed on the array.</summary>
    public bool IsLabelled { get; protected init; }

    /// <summary>Where the converter's range ends, if that is short of int16's.</summary>
    public int? SaturationSteps { get; protected init; }

    public abstract long Rows { get; }

    /// <summary>A row's sample index, and how many rows from it on, up to <paramref name="most"/>, have no gap between them.</summary>
    public virtual (long Sample, int Rows) Locate(long row, int most) => (row, most);

    /// <summary>Reads the rows just located.</summary>
    public abstract void Read(long row, Span<short> samples);

    public abstract void Dispose();

    public static int RequireChannels(string path, double count) =>
        count is >= 1 and <= MostChannels
            ? (int)count
            : throw new InputException(path, $"it has {count:N0} channels; Rig reads from 1 to {MostChannels:N0}");

    protected static Channel[] Electrodes(int count, double uvPerStep) =>
        [
            .. Enumerable
                .Range(0, count)
                .Select(channel => new Channel($"{channel}", ChannelRole.Electrode, uvPerStep, "uV")),
        ];
}
