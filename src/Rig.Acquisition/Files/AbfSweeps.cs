namespace Rig.Acquisition.Files;

/// <summary>Finds where an ABF file's sweeps do not follow on from each other in time.</summary>
internal static class AbfSweeps
{
    private const int VariableLengthMode = 1;
    private const int GapFreeMode = 3;
    private const double UsPerSecond = 1e6;

    /// <summary>An entry of the table has a sweep's start time, and then its samples of all channels.</summary>
    private const int EntryBytes = 2 * sizeof(int);

    /// <summary>The first row of each sweep that began after a pause, in order.</summary>
    public static List<long> FindBreaks(AbfBytes file, AbfHeader header)
    {
        if (header.SweepTableLength != 0)
            return FromTable(file, header);

        // With no times to go by, every sweep may have followed a pause.
        List<long> breaks = [];
        var rowsPerSweep = header.ValuesPerSweep / header.Channels.Count;
        if (header.Mode is GapFreeMode or VariableLengthMode || rowsPerSweep <= 0)
            return breaks;
        for (long row = rowsPerSweep; row < header.Values / header.Channels.Count; row += rowsPerSweep)
            breaks.Add(row);
        return breaks;
    }

    private static List<long> FromTable(AbfBytes file, AbfHeader header)
    {
        file.RequireInside(header.SweepTableOffset, header.SweepTableLength, EntryBytes, "its table of sweeps");
        var channelCount = header.Channels.Count;
        var rowsPerTimeUnit =
            header.SweepTimeUnitUs > 0 ? header.SweepTimeUnitUs * header.RateHz / UsPerSecond : 1.0 / channelCount;

        List<long> breaks = [];
        var row = 0L;
        var lastEnd = 0.0;
        for (var sweep = 0L; sweep < header.SweepTableLength && row < header.Values / channelCount; sweep++)
        {
            var entry = header.SweepTableOffset + (EntryBytes * sweep);
            var start = (uint)file.Int32(entry) * rowsPerTimeUnit;
            var values = file.Int32(entry + sizeof(int));
            if (values <= 0 || values % channelCount != 0)
                throw file.Damaged($"sweep {sweep} is said to have {values} samples on {channelCount} channels");

            if (sweep > 0 && Math.Abs(start - lastEnd) >= 1)
                breaks.Add(row);
            row += values / channelCount;
            lastEnd = start + (values / channelCount);
        }
        return breaks;
    }
}
