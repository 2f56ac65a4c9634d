using Rig.Core;

namespace Rig.Acquisition.Files;

/// <summary>Reads the header of ABF 2 (pCLAMP 10 and later), which begins with a map of the file's sections.</summary>
internal static class Abf2Header
{
    private const int MaxChannels = 16;
    private const double UsPerSecond = 1e6;
    private const int DataFormatAt = 30;

    // Where the map describes each section, in bytes from the start of the file.
    private const int ProtocolSectionAt = 76;
    private const int ChannelSectionAt = 92;
    private const int StringSectionAt = 220;
    private const int DataSectionAt = 236;
    private const int SweepSectionAt = 316;

    // Where each field is in the protocol section.
    private const int ModeAt = 0;
    private const int IntervalUsAt = 2;
    private const int IsCompressedAt = 6;
    private const int SweepTimeUnitAt = 14;
    private const int ValuesPerSweepAt = 22;
    private const int RangeVoltsAt = 110;
    private const int ResolutionAt = 118;

    // Where each field is in a channel's entry.
    private const int TelegraphEnabledAt = 2;
    private const int TelegraphGainAt = 6;
    private const int ProgrammableGainAt = 28;
    private const int InstrumentScaleAt = 40;
    private const int InstrumentOffsetAt = 44;
    private const int SignalGainAt = 48;
    private const int SignalOffsetAt = 52;
    private const int NameIndexAt = 74;
    private const int UnitsIndexAt = 78;

    /// <summary>The strings follow a header of this size, each ended by a zero, and are numbered from 1.</summary>
    private const int StringHeaderBytes = 44;

    private const int MaxStringBytes = 1 << 20;

    /// <summary>The bytes with which the file starts.</summary>
    public static ReadOnlySpan<byte> Signature => "ABF2"u8;

    /// <summary>Reads the header.</summary>
    /// <exception cref="InputException">It is damaged, or the samples are compressed.</exception>
    public static AbfHeader Read(AbfBytes file)
    {
        var protocol = SectionAt(file, ProtocolSectionAt).Offset;
        if (file.Read(protocol + IsCompressedAt, count: 1)[0] != 0)
            throw new InputException(file.Path, "its samples are compressed, which Rig cannot read");

        var entries = SectionAt(file, ChannelSectionAt);
        if (entries.Count is < 1 or > MaxChannels)
            throw file.Damaged($"it claims {entries.Count} channels");

        var strings = ReadStrings(file);
        var voltsPerStep = file.Single(protocol + RangeVoltsAt) / file.Int32(protocol + ResolutionAt);
        var channels = new AbfChannel[entries.Count];
        for (var i = 0; i < channels.Length; i++)
            channels[i] = ReadChannel(file, entries.Offset + ((long)i * entries.EntryBytes), voltsPerStep, strings);

        var data = SectionAt(file, DataSectionAt);
        var sweeps = SectionAt(file, SweepSectionAt);
        return new AbfHeader(
            RateHz: UsPerSecond / file.Single(protocol + IntervalUsAt),
            channels,
            DataFormat: file.Int16(DataFormatAt),
            DataOffset: data.Offset,
            Values: data.Count,
            Mode: file.Int16(protocol + ModeAt),
            ValuesPerSweep: file.Int32(protocol + ValuesPerSweepAt),
            SweepTableOffset: sweeps.Offset,
            SweepTableLength: sweeps.Count,
            SweepTimeUnitUs: file.Single(protocol + SweepTimeUnitAt)
        );
    }

    private static Section SectionAt(AbfBytes file, int offset) =>
        new(
            Offset: AbfBytes.BlockBytes * file.Int32(offset),
            EntryBytes: file.Int32(offset + sizeof(int)),
            Count: file.Int64(offset + (2 * sizeof(int)))
        );

    private static List<string> ReadStrings(AbfBytes file)
    {
        var section = SectionAt(file, StringSectionAt);
        if (section.EntryBytes is <= StringHeaderBytes or > MaxStringBytes)
            return [];

        ReadOnlySpan<byte> bytes = file.Read(section.Offset, section.EntryBytes).AsSpan(StringHeaderBytes);
        List<string> strings = [];
        foreach (var range in bytes.Split((byte)0))
            strings.Add(AbfBytes.TextOf(bytes[range]));
        return strings;
    }

    private static AbfChannel ReadChannel(AbfBytes file, long entry, double voltsPerStep, List<string> strings)
    {
        double Field(int fieldAt) => file.Single(entry + fieldAt);
        string Text(int indexAt) => strings.ElementAtOrDefault(file.Int32(entry + indexAt) - 1) ?? "";

        var voltsPerUnit = Field(InstrumentScaleAt) * Field(SignalGainAt) * Field(ProgrammableGainAt);
        if (file.Int16(entry + TelegraphEnabledAt) != 0)
            voltsPerUnit *= Field(TelegraphGainAt);

        var offset = Field(InstrumentOffsetAt) - Field(SignalOffsetAt);
        return new AbfChannel(Text(NameIndexAt), Text(UnitsIndexAt), Gain: voltsPerStep / voltsPerUnit, offset);
    }

    /// <summary>A part of the file: where it begins in bytes, the size of each entry, and how many there are.</summary>
    private readonly record struct Section(long Offset, int EntryBytes, long Count);
}
