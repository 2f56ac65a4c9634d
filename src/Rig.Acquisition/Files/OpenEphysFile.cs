using Rig.Core;
using Rig.Core.Devices;
using Rig.Core.Files;

namespace Rig.Acquisition.Files;

/// <summary>Reads one continuous stream in the Open Ephys binary layout, version 0.5 or 0.6.</summary>
/// <remarks>
/// The samples are flat binary. Beside them, a <c>.npy</c> file gives the device's sample number for every row, and a
/// jump in those numbers is a gap. TTL events are stored apart, as a list of edges. If the stream has such a list, this
/// reader adds a last, digital channel that holds the state of the lines at each sample. Rig's own recordings use this
/// layout too.
/// </remarks>
internal sealed class OpenEphysFile : SampleFile
{
    /// <summary>The most rows that one call of <see cref="Locate"/> looks at.</summary>
    private const int MaxRowsLocated = 1 << 16;

    /// <summary>No block of the GUI is longer. A later jump back is an error.</summary>
    private const int MostStaleRows = 10_000;

    private readonly FlatFile samplesFile;
    private readonly FileStream numbersStream;
    private readonly NpyHeader numbersHeader;
    private readonly TtlEvents? ttlEvents;
    private readonly long[] numberBuffer = new long[MaxRowsLocated];

    /// <summary>The device's sample number for the file's first row, which becomes sample index 0.</summary>
    private long fileStartNumber;

    /// <summary>The device's sample number for the first of the rows that were last located.</summary>
    private long locatedNumber;

    /// <summary>How many rows at the start have wrong numbers, and the number that the first should have.</summary>
    private int staleRows;
    private long staleStartNumber;

    /// <summary>Opens the stream that a path names, as <see cref="OpenEphysStream.Find"/> chooses it.</summary>
    public OpenEphysFile(string path, ReadContext context)
        : base(path, "Open Ephys binary")
    {
        var stream = OpenEphysStream.Find(path, context);
        RateHz = stream.RateHz;
        ElectrodePositions = stream.ElectrodePositions;

        ttlEvents = TtlEvents.Read(stream.EventFolders, context);
        var ttlChannel = new Channel("TTL", ChannelRole.Digital, UnitsPerStep: 1, Units: "");
        Channels = ttlEvents is null ? stream.Channels : [.. stream.Channels, ttlChannel];

        var samplesPath = stream.SamplesPath;
        var numbersPath = OpenEphysStream.SampleNumbersPathIn(stream.Folder);
        numbersStream = InputFile.Open(numbersPath);
        FileStream? samplesStream = null;
        try
        {
            numbersHeader = NpyHeader.Read(numbersStream, numbersPath);
            samplesStream = InputFile.Open(samplesPath);
            samplesFile = new FlatFile(samplesStream, samplesPath, Format, RateHz, stream.Channels, isGrowing: false);
            CheckNumbers(numbersPath, context);
            FindStaleStart(context);
        }
        catch
        {
            numbersStream.Dispose();
            samplesStream?.Dispose();
            throw;
        }
    }

    /// <inheritdoc/>
    public override long Rows => Math.Min(samplesFile.Rows, numbersHeader.Count);

    /// <inheritdoc/>
    public override ContiguousRows Locate(long firstRow, int maxRows)
    {
        var numbers = ReadNumbers(firstRow, Math.Min(maxRows, numberBuffer.Length));
        locatedNumber = numbers[0];
        if (firstRow == 0)
            fileStartNumber = locatedNumber;

        var count = 1;
        while (count < numbers.Length && numbers[count] == numbers[0] + count)
            count++;
        return new ContiguousRows(FirstSample: locatedNumber - fileStartNumber, count);
    }

    /// <inheritdoc/>
    public override void Read(long firstRow, Span<short> samples)
    {
        if (ttlEvents is null)
        {
            samplesFile.Read(firstRow, samples);
            return;
        }

        var storedPerRow = samplesFile.Channels.Count;
        var valuesPerRow = Channels.Count;
        var rowCount = samples.Length / valuesPerRow;

        // The stored rows lack the TTL channel. They are read into the end of the buffer, so that they can be spread
        // out from its start without overwriting any that have yet to move.
        var stored = samples[^(rowCount * storedPerRow)..];
        samplesFile.Read(firstRow, stored);

        for (var row = 0; row < rowCount; row++)
        {
            var rowStart = row * valuesPerRow;
            stored.Slice(row * storedPerRow, storedPerRow).CopyTo(samples[rowStart..]);
            samples[rowStart + storedPerRow] = ttlEvents.AdvanceTo(locatedNumber + row);
        }
    }

    /// <inheritdoc/>
    public override void Dispose()
    {
        samplesFile.Dispose();
        numbersStream.Dispose();
    }

    private void CheckNumbers(string numbersPath, ReadContext context)
    {
        var holdsFloats = numbersHeader.Type.StartsWith('f');
        if (holdsFloats)
            throw new InputException(numbersPath, "it holds times, and sample_numbers.npy is missing");

        // The GUI does not always stop writing both files at the same sample.
        if (numbersHeader.Count != samplesFile.Rows)
        {
            context.Tell(
                $"{FilePath} has {samplesFile.Rows:N0} samples and {numbersHeader.Count:N0} sample numbers, "
                    + $"so only the first {Rows:N0} are read. If that is far too few, a file is cut short."
            );
        }
    }

    /// <summary>The GUI sometimes gives its first block the numbers of an earlier acquisition.</summary>
    private void FindStaleStart(ReadContext context)
    {
        var numbers = ReadNumbers(firstRow: 0, (int)Math.Min(Rows, MostStaleRows));
        var row = 1;
        while (row < numbers.Length && numbers[row] == numbers[0] + row)
            row++;
        if (row >= numbers.Length || numbers[row] > numbers[row - 1])
            return;

        staleRows = row;
        staleStartNumber = numbers[row] - row;
        context.Tell(
            $"The clock of {FilePath} jumps back after its first {row:N0} samples, "
                + "which are taken to come just before the rest."
        );
    }

    /// <summary>The sample numbers of some rows. They are valid until the next call.</summary>
    private Span<long> ReadNumbers(long firstRow, int rowCount)
    {
        var numbers = numberBuffer.AsSpan(0, rowCount);
        numbersStream.Position = numbersHeader.DataOffset + (firstRow * numbersHeader.ItemBytes);
        Npy.ReadItems(numbersStream, numbersHeader, numbers);
        for (var i = 0; i < rowCount && firstRow + i < staleRows; i++)
            numbers[i] = staleStartNumber + firstRow + i;
        return numbers;
    }
}
