using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;
using Rig.Core.Devices;
using Rig.Core.Files;

namespace Rig.Recordings.Raw;

/// <summary>Writes samples and their times in the Open Ephys binary layout, version 0.6.</summary>
/// <remarks>
/// Other programs take a sample's place in the file as its time. Where the device lost samples, the writer therefore
/// repeats the last good row, so that the file has no gap. It is not thread-safe, except that any thread may call
/// <see cref="Holds"/>.
/// </remarks>
internal sealed class RawWriter : IDisposable
{
    /// <summary>The most signal that waits in this process, where a kill would lose it.</summary>
    private const double LongestHeldSeconds = 0.1;

    private readonly FileStream samples;
    private readonly SampleTimesWriter times;
    private readonly short[] lastRow;
    private readonly double mostHeldSamples;
    private long handedOverSample = long.MinValue;

    // The index that follows the last sample written; null before the first block.
    private long? nextSample;

    /// <summary>Creates the files for the samples and their times, and writes their description.</summary>
    public RawWriter(RecordingLayout files, SourceLayout source)
    {
        lastRow = new short[source.Channels.Count];
        mostHeldSamples = LongestHeldSeconds * source.SampleRateHz;
        OpenEphysStructure.Write(files, source);
        samples = OutputFile.Create(files.Samples);
        try
        {
            times = new SampleTimesWriter(files.SampleNumbers, files.Timestamps, source.SampleRateHz);
        }
        catch
        {
            samples.Dispose();
            throw;
        }
    }

    /// <summary>The handle of the samples' file, with which another thread can force the file to disk.</summary>
    public SafeFileHandle FileHandle => samples.SafeFileHandle;

    /// <summary>The same for the file of the samples' indices.</summary>
    public SafeFileHandle NumbersHandle => times.NumbersHandle;

    /// <summary>Whether any samples have been written.</summary>
    public bool HasSamples => nextSample is not null;

    /// <summary>The index of the sample in the file's first row, once there is one.</summary>
    public long FirstSample { get; private set; }

    /// <summary>Whether a reader would now find the samples from one index up to another in the file.</summary>
    public bool Holds(long fromSample, long toSample) =>
        toSample <= Volatile.Read(ref handedOverSample) && fromSample >= FirstSample;

    /// <summary>Appends a block, and returns how many samples were missing before it.</summary>
    public long Write(SampleBlock block)
    {
        var isFirstBlock = nextSample is null;
        var expectedSample = nextSample ?? block.FirstSample;
        var lostSamples = block.FirstSample - expectedSample;

        for (long i = 0; i < lostSamples; i++)
            samples.Write(MemoryMarshal.AsBytes(lastRow.AsSpan()));
        samples.Write(MemoryMarshal.AsBytes(block.Samples));
        block.Samples[^lastRow.Length..].CopyTo(lastRow);
        times.Append(expectedSample, block.EndSample);
        nextSample = block.EndSample;

        if (isFirstBlock)
        {
            // The first sample's index is the one thing that cannot be worked out again after a crash.
            FirstSample = block.FirstSample;
            times.Flush(toDisk: false);
            HandOverSamples();
        }

        // A source with few channels and a low rate would take seconds to fill the stream's buffer.
        if (block.EndSample - handedOverSample >= mostHeldSamples)
            HandOverSamples();
        return lostSamples;
    }

    /// <summary>Hands everything written so far to the operating system, without waiting for the disk.</summary>
    public void Flush()
    {
        HandOverSamples();
        times.Flush(toDisk: false);
    }

    /// <summary>Forces the samples to disk, and closes the files even if that fails.</summary>
    public void Dispose()
    {
        using (times)
        using (samples)
        {
            times.Flush(toDisk: false);
            RandomAccess.FlushToDisk(NumbersHandle);
            samples.Flush(flushToDisk: true);
        }
    }

    private void HandOverSamples()
    {
        samples.Flush();
        if (nextSample is { } endSample)
            Volatile.Write(ref handedOverSample, endSample);
    }
}
