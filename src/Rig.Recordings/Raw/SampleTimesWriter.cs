using Microsoft.Win32.SafeHandles;
using Rig.Core.Files;

namespace Rig.Recordings.Raw;

/// <summary>Writes the two <c>.npy</c> files in which the Open Ephys layout gives the time of every sample.</summary>
/// <param name="numbersPath">The new file for each sample's index on the device's clock.</param>
/// <param name="timestampsPath">The new file for each sample's time on that clock, in seconds.</param>
/// <param name="sampleRateHz">The rate that turns an index into a time.</param>
internal sealed class SampleTimesWriter(string numbersPath, string timestampsPath, double sampleRateHz) : IDisposable
{
    /// <summary>The size of one sample's entry in either file: an int64 or a float64.</summary>
    public const int BytesPerEntry = 8;

    // Few enough to be kept on the stack, so that appending allocates nothing.
    private const int SamplesPerWrite = 1024;

    private readonly NpyWriter<long> numbersFile = new(numbersPath);
    private readonly NpyWriter<double> timestampsFile = new(timestampsPath);

    /// <summary>The handle of the sample numbers' file. The timestamps can be worked out from them.</summary>
    public SafeFileHandle NumbersHandle => numbersFile.FileHandle;

    /// <summary>Appends the times of the samples from one index up to but excluding another.</summary>
    public void Append(long firstSample, long endSample)
    {
        Span<long> numbers = stackalloc long[SamplesPerWrite];
        Span<double> seconds = stackalloc double[SamplesPerWrite];
        for (var start = firstSample; start < endSample; start += SamplesPerWrite)
        {
            var count = (int)Math.Min(SamplesPerWrite, endSample - start);
            for (var i = 0; i < count; i++)
            {
                numbers[i] = start + i;
                seconds[i] = (start + i) / sampleRateHz;
            }

            numbersFile.Append(numbers[..count]);
            timestampsFile.Append(seconds[..count]);
        }
    }

    /// <summary>Makes both files readable as far as they have been written.</summary>
    /// <param name="toDisk">Whether to wait until the disk has them, too.</param>
    public void Flush(bool toDisk)
    {
        numbersFile.Flush(toDisk);
        timestampsFile.Flush(toDisk);
    }

    /// <summary>Closes both files, even if closing one of them fails.</summary>
    public void Dispose()
    {
        try
        {
            timestampsFile.Dispose();
        }
        finally
        {
            numbersFile.Dispose();
        }
    }
}
