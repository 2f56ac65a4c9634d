using System.Text;
using System.Text.RegularExpressions;
using Rig.Core;
using Rig.Core.Devices;

namespace Rig.Acquisition.Files;

/// <summary>What MC_DataTool exports: a text header, then interleaved 16-bit samples.</summary>
internal sealed partial class McsRawFile : FlatFile
{
    private const int LimitHeaderBytes = 1 << 16;
    private readonly int zero;
    private readonly int[] digital;

    private McsRawFile(FileStream stream, string path, double rateHz, Channel[] channels, int zero, bool growing)
        : base(stream, path, "Multi Channel Systems .raw", rateHz, channels, growing)
    {
        (this.zero, IsLabelled) = (zero, true);
        digital =
        [
            .. Enumerable.Range(0, channels.Length).Where(channel => channels[channel].Role == ChannelRole.Digital),
        ];
    }

    public static ReadOnlySpan<byte> Magic => "MC_DataTool"u8;

    public static McsRawFile Open(FileStream stream, string path, bool growing)
    {
        var start = new byte[Math.Min(stream.Length, LimitHeaderBytes)];
        stream.ReadExactly(start);
        var end = start.AsSpan().IndexOf("\nEOH\r\n"u8);
        if (end < 0)
            throw new InputException(
                path,
                $"the header is cut short: there is no line EOH in the first {start.Length:N0} bytes"
            );
        stream.Position = end + "\nEOH\r\n".Length;
        var lines = Encoding.Latin1.GetString(start, 0, end).Split(['\r', '\n']);

        string Text(string key) =>
            lines
                .FirstOrDefault(line => line.StartsWith($"{key} =", StringComparison.Ordinal))
                ?[(key.Length + 2)..].Trim()
            ?? throw new InputException(path, $"the header has no line '{key} = …'");
        double Number(string key) =>
            double.TryParse(Text(key), out var value)
                ? value
                : throw new InputException(path, $"'{key}' in the header is not a number");

        var zero = Number("ADC zero");
        if (zero is not (>= 0 and <= ushort.MaxValue) || !double.IsInteger(zero))
            throw new InputException(path, $"'ADC zero' is {zero}; it must be a whole number from 0 to 65535");
        var gains = new Dictionary<string, double>();
        foreach (
            var gain in lines
                .SelectMany(line => line.Split(';'))
                .Select(part => Gain().Match(part.Trim()))
                .Where(match => match.Success)
        )
            gains[gain.Groups[1].Value] =
                double.Parse(gain.Groups[2].Value.Replace(',', '.')) * (gain.Groups[3].Value == "m" ? 1000 : 1);
        var names = Text("Streams").Split(';', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);
        var electrodes = names.Any(name => name.StartsWith("El", StringComparison.Ordinal)) ? "El" : "Fi";
        Channel[] channels =
        [
            .. names.Select(name =>
                name.Split('_')[0] switch
                {
                    "Di" => new Channel(name, ChannelRole.Digital, 1, ""),
                    var kind when kind == electrodes => new Channel(
                        name,
                        ChannelRole.Electrode,
                        gains.TryGetValue(kind, out var uv)
                            ? uv
                            : throw new InputException(path, $"the header has no gain '{kind} = …µV/AD'"),
                        "uV"
                    ),
                    var kind when gains.TryGetValue(kind, out var uv) => new Channel(
                        name,
                        ChannelRole.Auxiliary,
                        uv / 1e6,
                        "V"
                    ),
                    _ => new Channel(name, ChannelRole.Auxiliary, 1, ""),
                }
            ),
        ];
        return new McsRawFile(stream, path, Number("Sample rate"), channels, (int)zero, growing);
    }

    public override void Read(long row, Span<short> samples)
    {
        base.Read(row, samples);
        // Only a signed export has its zero at 0.
        if (zero == 0)
            return;
        if (!SubtractZero(samples, zero))
            throw new InputException(
                Path,
                $"samples near {row:N0} lie more than 16 bits from the header's ADC zero, {zero}"
            );
        foreach (var channel in digital)
        {
            for (var i = channel; i < samples.Length; i += Channels.Count)
                samples[i] = (short)(samples[i] + zero);
        }
    }

    [GeneratedRegex(@"^(\w\w) = ([0-9]{1,9}(?:[.,][0-9]{1,20})?) ?(m|u|Â?µ)V/AD$")]
    private static partial Regex Gain();
}
