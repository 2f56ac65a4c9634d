using System.Text;
using System.Text.RegularExpressions;
using Rig.Core;
using Rig.Core.Devices;

namespace Rig.Acquisition.Files;

/// <summary>The text at the start of an MC_DataTool export.</summary>
/// <remarks>
/// A channel's name starts with two letters for its kind: <c>El</c> for an electrode, <c>Fi</c> for a filtered
/// electrode, <c>Di</c> for digital lines, and others for auxiliary inputs. Each kind has one gain.
/// Rig uses these lines:
/// <code>
/// Sample rate = 10000
/// ADC zero = 32768
/// El = 0.1042µV/AD
/// Streams = El_47;El_12;El_15;El_87
/// EOH
/// </code>
/// </remarks>
internal sealed partial class McsRawHeader
{
    /// <summary>How far into the file to look for the end of the header.</summary>
    private const int MaxHeaderBytes = 1 << 16;

    private const double UvPerMv = 1000;
    private const double UvPerVolt = 1e6;
    private const string ElectrodeKind = "El";
    private const string FilteredKind = "Fi";
    private const string DigitalKind = "Di";

    private readonly string[] lines;
    private readonly string path;

    private McsRawHeader(string[] lines, string path)
    {
        this.lines = lines;
        this.path = path;
        ZeroLevel = ParseZeroLevel();
        Channels = ParseChannels();
        RateHz = NumberOf("Sample rate");
    }

    /// <summary>The stored value that means 0 V. It is 0 only in an export of signed samples.</summary>
    public int ZeroLevel { get; }

    /// <summary>The channels, in the order in which they are interleaved.</summary>
    public IReadOnlyList<Channel> Channels { get; }

    /// <summary>Samples a second on each channel.</summary>
    public double RateHz { get; }

    private static ReadOnlySpan<byte> EndMarker => "\nEOH\r\n"u8;

    /// <summary>Reads the header from the start of a file, and leaves the stream at the first sample.</summary>
    /// <exception cref="InputException">The header is cut short, or lacks something that Rig needs.</exception>
    public static McsRawHeader Read(FileStream stream, string path)
    {
        var firstBytes = new byte[Math.Min(stream.Length, MaxHeaderBytes)];
        stream.ReadExactly(firstBytes);

        var textLength = firstBytes.AsSpan().IndexOf(EndMarker);
        if (textLength < 0)
        {
            throw new InputException(
                path,
                $"the header is cut short: there is no line EOH in the first {firstBytes.Length:N0} bytes"
            );
        }

        stream.Position = textLength + EndMarker.Length;
        var text = Encoding.Latin1.GetString(firstBytes.AsSpan(0, textLength));
        return new McsRawHeader(text.Split(['\r', '\n']), path);
    }

    /// <summary>Matches a gain such as "El = 0.1042µV/AD". A µ in UTF-8 appears as "Âµ" when read as Latin-1.</summary>
    [GeneratedRegex(@"^(?<kind>\w\w) = (?<number>[0-9]{1,9}(?:[.,][0-9]{1,20})?) ?(?<prefix>m|u|Â?µ)V/AD$")]
    private static partial Regex GainPattern();

    private int ParseZeroLevel()
    {
        var zeroLevel = NumberOf("ADC zero");
        var isInRange = zeroLevel is >= 0 and <= ushort.MaxValue;
        if (!isInRange || !double.IsInteger(zeroLevel))
            throw new InputException(path, $"'ADC zero' is {zeroLevel}; it must be a whole number from 0 to 65535");
        return (int)zeroLevel;
    }

    private Channel[] ParseChannels()
    {
        var uvPerStepByKind = ParseGains();
        var names = TextOf("Streams")
            .Split(';', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);

        // Filtered channels serve as the electrodes only if the unfiltered ones were not exported.
        var hasUnfiltered = names.Any(name => name.StartsWith(ElectrodeKind, StringComparison.Ordinal));
        var electrodeKind = hasUnfiltered ? ElectrodeKind : FilteredKind;
        return [.. names.Select(name => ToChannel(name, electrodeKind, uvPerStepByKind))];
    }

    /// <summary>Returns the µV of one step for each kind of channel whose gain the header gives.</summary>
    private Dictionary<string, double> ParseGains()
    {
        var uvPerStepByKind = new Dictionary<string, double>();
        foreach (var entry in lines.SelectMany(line => line.Split(';')))
        {
            var match = GainPattern().Match(entry.Trim());
            if (!match.Success)
                continue;

            // The number may have a decimal comma.
            var number = double.Parse(match.Groups["number"].Value.Replace(',', '.'));
            var isInMv = match.Groups["prefix"].Value == "m";
            uvPerStepByKind[match.Groups["kind"].Value] = isInMv ? number * UvPerMv : number;
        }

        return uvPerStepByKind;
    }

    private Channel ToChannel(string name, string electrodeKind, Dictionary<string, double> uvPerStepByKind)
    {
        var kind = name.Split('_')[0];
        if (kind == DigitalKind)
            return new Channel(name, ChannelRole.Digital, UnitsPerStep: 1, Units: "");

        var hasGain = uvPerStepByKind.TryGetValue(kind, out var uvPerStep);
        if (kind == electrodeKind)
        {
            if (!hasGain)
                throw new InputException(path, $"the header has no gain '{kind} = …µV/AD'");
            return new Channel(name, ChannelRole.Electrode, uvPerStep, "uV");
        }

        if (hasGain)
            return new Channel(name, ChannelRole.Auxiliary, uvPerStep / UvPerVolt, "V");
        return new Channel(name, ChannelRole.Auxiliary, UnitsPerStep: 1, Units: "");
    }

    private double NumberOf(string key)
    {
        if (!double.TryParse(TextOf(key), out var number))
            throw new InputException(path, $"'{key}' in the header is not a number");
        return number;
    }

    private string TextOf(string key)
    {
        var prefix = $"{key} =";
        var line = Array.Find(lines, candidate => candidate.StartsWith(prefix, StringComparison.Ordinal));
        if (line is null)
            throw new InputException(path, $"the header has no line '{key} = …'");
        return line[prefix.Length..].Trim();
    }
}
