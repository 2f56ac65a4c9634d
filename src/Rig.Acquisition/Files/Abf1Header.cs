using Rig.Core;

namespace Rig.Acquisition.Files;

/// <summary>Reads the header of ABF 1 (pCLAMP 6 to 9), whose fields are at fixed places.</summary>
internal static class Abf1Header
{
    private const int MaxChannels = 16;
    private const int NameBytes = 10;
    private const int UnitsBytes = 8;
    private const double UsPerSecond = 1e6;

    /// <summary>Older files have a header of a third this size, without telegraphed gains.</summary>
    private const int LongHeaderBytes = 6144;

    // Where each field is, in bytes.
    private const int ModeAt = 8;
    private const int ValuesAt = 10;
    private const int IgnoredValuesAt = 14;
    private const int DataBlockAt = 40;
    private const int SweepTableBlockAt = 92;
    private const int SweepTableLengthAt = 96;
    private const int DataFormatAt = 100;
    private const int ChannelCountAt = 120;
    private const int IntervalUsAt = 122;
    private const int SecondIntervalUsAt = 126;
    private const int SweepTimeUnitAt = 130;
    private const int ValuesPerSweepAt = 138;
    private const int RangeVoltsAt = 244;
    private const int ResolutionAt = 252;
    private const int SamplingOrderAt = 410;

    // Where each array is that has an entry for each of the digitiser's inputs.
    private const int NamesAt = 442;
    private const int UnitsAt = 602;
    private const int ProgrammableGainsAt = 730;
    private const int InstrumentScalesAt = 922;
    private const int InstrumentOffsetsAt = 986;
    private const int SignalGainsAt = 1050;
    private const int SignalOffsetsAt = 1114;
    private const int TelegraphsEnabledAt = 4512;
    private const int TelegraphGainsAt = 4576;

    /// <summary>The bytes with which the file starts.</summary>
    public static ReadOnlySpan<byte> Signature => "ABF "u8;

    /// <summary>Reads the header.</summary>
    /// <exception cref="InputException">It is damaged, or the file has two sample rates.</exception>
    public static AbfHeader Read(AbfBytes file)
    {
        var channelCount = file.Int16(ChannelCountAt);
        if (channelCount is < 1 or > MaxChannels)
            throw file.Damaged($"it claims {channelCount} channels");

        var intervalUs = file.Single(IntervalUsAt);
        var secondIntervalUs = file.Single(SecondIntervalUsAt);
        if (secondIntervalUs != 0 && secondIntervalUs != intervalUs)
            throw new InputException(file.Path, "its sample rate changes within each sweep, which Rig cannot read");

        var dataFormat = file.Int16(DataFormatAt);
        var headerBytes = AbfBytes.BlockBytes * file.Int32(DataBlockAt);
        var ignoredBytes = file.Int16(IgnoredValuesAt) * (dataFormat == 0 ? sizeof(short) : sizeof(float));
        var hasTelegraphs = headerBytes >= LongHeaderBytes;
        var channels = Enumerable.Range(0, channelCount).Select(index => ReadChannel(file, index, hasTelegraphs));
        return new AbfHeader(
            RateHz: UsPerSecond / (intervalUs * channelCount),
            [.. channels],
            dataFormat,
            DataOffset: headerBytes + ignoredBytes,
            Values: file.Int32(ValuesAt),
            Mode: file.Int16(ModeAt),
            ValuesPerSweep: file.Int32(ValuesPerSweepAt),
            SweepTableOffset: AbfBytes.BlockBytes * file.Int32(SweepTableBlockAt),
            SweepTableLength: file.Int32(SweepTableLengthAt),
            SweepTimeUnitUs: file.Single(SweepTimeUnitAt)
        );
    }

    private static AbfChannel ReadChannel(AbfBytes file, int index, bool hasTelegraphs)
    {
        var input = file.Int16(SamplingOrderAt + (sizeof(short) * index));
        if (input is < 0 or >= MaxChannels)
            throw file.Damaged($"channel {index} is said to be input {input}");
        double Entry(int arrayAt) => file.Single(arrayAt + (sizeof(float) * input));

        var voltsPerUnit = Entry(InstrumentScalesAt) * Entry(SignalGainsAt) * Entry(ProgrammableGainsAt);
        if (hasTelegraphs && file.Int16(TelegraphsEnabledAt + (sizeof(short) * input)) == 1)
            voltsPerUnit *= Entry(TelegraphGainsAt);

        return new AbfChannel(
            Name: AbfBytes.TextOf(file.Read(NamesAt + (NameBytes * input), NameBytes)),
            Units: AbfBytes.TextOf(file.Read(UnitsAt + (UnitsBytes * input), UnitsBytes)),
            Gain: file.Single(RangeVoltsAt) / file.Int32(ResolutionAt) / voltsPerUnit,
            Offset: Entry(InstrumentOffsetsAt) - Entry(SignalOffsetsAt)
        );
    }
}
