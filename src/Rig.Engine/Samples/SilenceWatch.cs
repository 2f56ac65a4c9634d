using Rig.Core;
using Rig.Core.Devices;

namespace Rig.Experiments.Live;

/// <summary>Finds a source that has stopped sending samples without saying so, or whose driver has hung.</summary>
/// <remarks>
/// The acquisition thread only counts its reads, and another thread looks at the counts ten times a second. Silence is
/// measured in those looks and not on the clock, so a pause of the whole process is not taken for a dead source. Until
/// its first sample a source may be waiting for a trigger, and need only return from its reads.
/// </remarks>
internal sealed class SilenceWatch(ISampleSource source)
{
    /// <summary>The time between two calls of <see cref="Look"/>.</summary>
    public static readonly TimeSpan LookEvery = TimeSpan.FromMilliseconds(100);

    /// <summary>The first read may have much to set up, such as the shaders of a stage with no display.</summary>
    private const double LongestFirstReadSeconds = 60;

    private long signsOfLife;
    private bool hasSentSamples;
    private long signsAtLastLook;
    private int silentLooks;

    /// <summary>For the acquisition thread: notes that a read has returned.</summary>
    public void CountRead(bool hasSamples)
    {
        hasSentSamples |= hasSamples;
        if (hasSamples || !hasSentSamples)
            Volatile.Write(ref signsOfLife, signsOfLife + 1);
    }

    /// <summary>For the watching thread: takes one look.</summary>
    /// <exception cref="DeviceException">The source has been silent for too long.</exception>
    public void Look()
    {
        var signs = Volatile.Read(ref signsOfLife);
        silentLooks = signs == signsAtLastLook ? silentLooks + 1 : 0;
        signsAtLastLook = signs;

        var limitSeconds = source.LongestSilenceSeconds;
        if (signs == 0)
            limitSeconds = Math.Max(limitSeconds, LongestFirstReadSeconds);
        if (silentLooks * LookEvery.TotalSeconds > limitSeconds)
        {
            throw new DeviceException(
                $"The acquisition device has sent no samples for {limitSeconds:0.#} s. Check its cable and its power. "
                    + "What was saved so far can be read."
            );
        }
    }
}
