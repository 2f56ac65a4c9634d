using System.Runtime.InteropServices;
using Rig.Core;
using Rig.Core.Devices;

namespace Rig.Acquisition.Files;

/// <summary>Reads Axon Binary Format 1 and 2, which pCLAMP writes. Sweeps are given end to end.</summary>
/// <remarks>
/// The channels are an amplifier's signals, not an array's electrodes, so each keeps its own units. Plain int16 samples
/// are passed on exactly. A channel that has an offset, or floating-point samples, is read through once and then
/// rounded to steps at which its largest value fits 16 bits.
/// </remarks>
internal sealed class AbfFile : BufferedSampleFile
{
    /// <summary>The <see cref="SampleFile.Format"/> of both versions.</summary>
    public const string FormatName = "Axon ABF";

    private const int Int16Format = 0;
    private const int FloatFormat = 1;
    private const int LastMode = 5;

    /// <summary>The most steps that a rescaled value takes. It is below the level that counts as saturation.</summary>
    private const double PeakSteps = 32_000;

    private readonly FileStream stream;
    private readonly AbfBytes file;
    private readonly AbfHeader header;
    private byte[] stored = [];

    /// <summary>Takes over the stream.</summary>
    /// <exception cref="InputException">The file is damaged, or is of a kind that Rig cannot read.</exception>
    public AbfFile(FileStream stream, string path, ReadContext context)
        : base(path, FormatName)
    {
        this.stream = stream;
        file = new AbfBytes(stream, path);
        var isVersion2 = file.Read(offset: 0, Abf2Header.Signature.Length).AsSpan().SequenceEqual(Abf2Header.Signature);
        header = isVersion2 ? Abf2Header.Read(file) : Abf1Header.Read(file);
        RequireSoundHeader();

        RateHz = header.RateHz;
        Rows = header.Values / header.Channels.Count;
        SweepBreaks = AbfSweeps.FindBreaks(file, header);

        var peaks = header.Channels.All(IsExact) ? [] : FindPeaks(context.Cancel);
        Channels = [.. header.Channels.Select((channel, index) => Describe(channel, index, peaks, context))];
    }

    /// <inheritdoc/>
    public override long Rows { get; }

    private bool IsFloat => header.DataFormat == FloatFormat;

    private int ValueBytes => IsFloat ? sizeof(float) : sizeof(short);

    /// <summary>Whether a file that starts with these bytes is ABF.</summary>
    public static bool Recognises(ReadOnlySpan<byte> firstBytes) =>
        firstBytes.StartsWith(Abf1Header.Signature) || firstBytes.StartsWith(Abf2Header.Signature);

    /// <inheritdoc/>
    public override void Dispose() => stream.Dispose();

    /// <inheritdoc/>
    protected override void Decode(long firstRow, Span<short> samples)
    {
        Load(firstRow, samples.Length);
        for (var channel = 0; channel < Channels.Count; channel++)
        {
            var scale = header.Channels[channel];
            var unitsPerStep = Channels[channel].UnitsPerStep;
            for (var i = channel; i < samples.Length; i += Channels.Count)
                samples[i] = (short)Math.Round(LoadedValue(i, scale) / unitsPerStep);
        }
    }

    private void RequireSoundHeader()
    {
        if (header.DataFormat is not (Int16Format or FloatFormat))
            throw file.Damaged($"its samples are of the unknown type {header.DataFormat}");
        if (header.Mode is < 1 or > LastMode)
            throw file.Damaged($"it was recorded in the unknown mode {header.Mode}");
        if (header.Values > 0 && header.DataOffset < AbfBytes.BlockBytes)
            throw file.Damaged("its samples would lie within its header");

        file.RequireInside(header.DataOffset, header.Values, ValueBytes, $"its {header.Values:N0} samples");
        if (header.Values % header.Channels.Count != 0)
            throw file.Damaged($"its {header.Values:N0} samples do not divide among {header.Channels.Count} channels");

        foreach (var (index, channel) in header.Channels.Index())
        {
            if (!IsFloat && !(double.IsNormal(channel.Gain) && double.IsFinite(channel.Offset)))
                throw file.Damaged($"channel {index} has a gain of {channel.Gain} and an offset of {channel.Offset}");
        }
    }

    private bool IsExact(AbfChannel channel) => !IsFloat && channel is { Offset: 0, Gain: > 0 };

    private Channel Describe(AbfChannel channel, int index, double[] peaks, ReadContext context)
    {
        var name = channel.Name.Length > 0 ? channel.Name : $"{index}";
        if (IsExact(channel))
            return new Channel(name, ChannelRole.Auxiliary, channel.Gain, channel.Units);

        var unitsPerStep = peaks[index] > 0 ? peaks[index] / PeakSteps : 1;
        context.Tell($"To fit 16 bits, channel {index} of {FilePath} is rounded to {unitsPerStep:G3} {channel.Units}.");
        return new Channel(name, ChannelRole.Auxiliary, unitsPerStep, channel.Units);
    }

    /// <summary>Reads the whole file, for the largest magnitude on each channel.</summary>
    private double[] FindPeaks(CancellationToken cancel)
    {
        var peaks = new double[header.Channels.Count];
        var rowsPerBuffer = RowsPerBuffer(peaks.Length);
        for (long row = 0; row < Rows; row += rowsPerBuffer)
        {
            cancel.ThrowIfCancellationRequested();
            var valueCount = (int)Math.Min(rowsPerBuffer, Rows - row) * peaks.Length;
            Load(row, valueCount);
            for (var i = 0; i < valueCount; i++)
            {
                var (rowInBuffer, channel) = Math.DivRem(i, peaks.Length);
                var value = LoadedValue(i, header.Channels[channel]);
                if (!double.IsFinite(value))
                    throw file.Damaged($"sample {row + rowInBuffer:N0} of channel {channel} is {value}");
                peaks[channel] = Math.Max(peaks[channel], Math.Abs(value));
            }
        }
        return peaks;
    }

    private void Load(long firstRow, int valueCount)
    {
        var byteCount = valueCount * ValueBytes;
        if (stored.Length < byteCount)
            stored = new byte[byteCount];
        file.Fill(header.DataOffset + (firstRow * header.Channels.Count * ValueBytes), stored.AsSpan(0, byteCount));
    }

    private double LoadedValue(int index, AbfChannel channel)
    {
        var bytes = stored.AsSpan(index * ValueBytes);
        if (IsFloat)
            return MemoryMarshal.Read<float>(bytes);
        return (MemoryMarshal.Read<short>(bytes) * channel.Gain) + channel.Offset;
    }
}
