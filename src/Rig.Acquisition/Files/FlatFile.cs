using System.Numerics;
using System.Runtime.InteropServices;
using Rig.Core;
using Rig.Core.Devices;

namespace Rig.Acquisition.Files;

/// <summary>Interleaved little-endian 16-bit samples, from the stream's position to its end.</summary>
internal class FlatFile : SampleFile
{
    private readonly FileStream stream;
    private readonly long offset;
    private readonly long? fixedRows;
    private readonly int rowBytes;

    /// <param name="growing">Another program is still writing it, so its last row may be incomplete.</param>
    public FlatFile(
        FileStream stream,
        string path,
        string format,
        double rateHz,
        IReadOnlyList<Channel> channels,
        bool growing
    )
        : base(path, format)
    {
        (this.stream, offset, RateHz, Channels) = (stream, stream.Position, rateHz, channels);
        rowBytes = sizeof(short) * RequireChannels(path, channels.Count);
        fixedRows = growing ? null : Rows;
        if (!growing && SpareBytes != 0)
        {
            throw new InputException(
                path,
                $"{SpareBytes} bytes are left over after {Rows:N0} samples of {channels.Count} channels; "
                    + "the file is cut short, or the number of channels is wrong"
            );
        }
    }

    public override long Rows => fixedRows ?? (stream.Length - offset) / rowBytes;

    /// <summary>Bytes after the last whole row.</summary>
    public long SpareBytes => (stream.Length - offset) % rowBytes;

    public static FlatFile Headerless(
        FileStream stream,
        string path,
        string format,
        double rateHz,
        int channels,
        double uvPerStep,
        bool growing
    ) => new(stream, path, format, rateHz, Electrodes(RequireChannels(path, channels), uvPerStep), growing);

    /// <summary>Turns unsigned samples into signed ones about their zero. Returns false if one does not fit.</summary>
    public static bool SubtractZero(Span<short> samples, int zero)
    {
        var (least, most) = (Math.Max(0, zero + short.MinValue), Math.Min(ushort.MaxValue, zero + short.MaxValue));
        if (MemoryMarshal.Cast<short, ushort>(samples).ContainsAnyExceptInRange((ushort)least, (ushort)most))
            return false;
        var vectors = MemoryMarshal.Cast<short, Vector<short>>(samples);
        foreach (ref var vector in vectors)
            vector -= new Vector<short>((short)zero);
        foreach (ref var sample in samples[(vectors.Length * Vector<short>.Count)..])
            sample = (short)(sample - zero);
        return true;
    }

    public override void Read(long row, Span<short> samples)
    {
        var bytes = MemoryMarshal.AsBytes(samples);
        stream.Position = offset + (row * rowBytes);
        if (stream.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false) < bytes.Length)
            throw new InputException(Path, "the file became shorter while it was being read");
    }

    public override void Dispose() => stream.Dispose();
}
