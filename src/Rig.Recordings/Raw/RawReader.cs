using System.Runtime.InteropServices;
using Rig.Core.Files;

namespace Rig.Recordings.Raw;

/// <summary>
/// Reads channels from a recording's raw file. The file has a row for each sample, which holds one int16 for each
/// channel, in steps of the converter.
/// </summary>
/// <param name="files">The recording to read from.</param>
/// <param name="fileChannels">The number of channels in each row of the file.</param>
internal sealed class RawReader(RecordingLayout files, int fileChannels)
{
    // The file is read about 64 kB at a time, so that one channel of a large array needs little memory.
    private const int ValuesPerRead = 32_768;

    /// <summary>Fills an array with one channel's samples, from a row of the file onwards.</summary>
    public void ReadChannel(int channel, long firstRow, short[] destination) =>
        ReadChannels(channel, channelCount: 1, firstRow, destination);

    /// <summary>Fills an array with the interleaved samples of neighbouring channels, from a row onwards.</summary>
    public void ReadChannels(int firstChannel, int channelCount, long firstRow, short[] destination)
    {
        var totalRows = destination.Length / channelCount;
        var rowsPerRead = Math.Min(totalRows, 1 + (ValuesPerRead / fileChannels));
        var buffer = new short[rowsPerRead * fileChannels];

        using var stream = InputFile.Open(files.Samples);
        stream.Position = sizeof(short) * firstRow * fileChannels;
        for (var rowsDone = 0; rowsDone < totalRows; rowsDone += rowsPerRead)
        {
            var rowCount = Math.Min(rowsPerRead, totalRows - rowsDone);
            stream.ReadExactly(MemoryMarshal.AsBytes(buffer.AsSpan(0, rowCount * fileChannels)));

            for (var row = 0; row < rowCount; row++)
            {
                var wanted = buffer.AsSpan((row * fileChannels) + firstChannel, channelCount);
                wanted.CopyTo(destination.AsSpan((rowsDone + row) * channelCount));
            }
        }
    }
}
