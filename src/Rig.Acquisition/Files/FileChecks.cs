using Rig.Core;
using Rig.Core.Devices;

namespace Rig.Acquisition.Files;

/// <summary>The checks that a file of any format must pass once it is open.</summary>
internal static class FileChecks
{
    // A rate or gain that the user gives may be a rounded form of the file's own. These are fractions of the latter.
    private const double RateTolerance = 1e-3;
    private const double GainTolerance = 1e-2;

    private const int ValuesLookedAt = 1 << 16;

    /// <summary>Unsigned samples within a quarter of their range of the middle are beyond this when signed.</summary>
    private const int FarSteps = 16_384;

    /// <summary>Checks that what the file says about itself is possible, and agrees with what the user said.</summary>
    /// <exception cref="InputException">A check has failed.</exception>
    public static void RequireUsable(SampleFile file, FileAcquisition settings)
    {
        RequirePossibleRate(file);
        RequirePossibleGains(file);

        if (settings.SampleRateHz is { } rateHz)
            RequireSameRate(file, rateHz);
        if (settings.Channels is { } channelCount)
            RequireSameChannelCount(file, channelCount);
        if (settings.UvPerStep is { } uvPerStep)
            RequireSameGain(file, uvPerStep);

        if (settings.FollowSilenceS is not null)
            RequireFollowable(file);
        else if (file.Rows <= 0)
            throw new InputException(file.FilePath, "it holds no samples");
    }

    /// <summary>Whether nearly all of a file's first samples lie far from 0, as unsigned ones would.</summary>
    public static bool LooksUnsigned(FlatFile file)
    {
        var channels = file.Channels.Count;
        var samples = new short[Math.Min(file.Rows, 1 + (ValuesLookedAt / channels)) * channels];
        file.Read(firstRow: 0, samples);
        return samples.Count(steps => Math.Abs((int)steps) > FarSteps) > 0.9 * samples.Length;
    }

    private static void RequirePossibleRate(SampleFile file)
    {
        if (file.RateHz is >= SampleFile.MinRateHz and <= SampleFile.MaxRateHz)
            return;

        throw new InputException(
            file.FilePath,
            $"its sample rate is {file.RateHz} Hz; Rig reads from {SampleFile.MinRateHz} to {SampleFile.MaxRateHz:N0}"
        );
    }

    private static void RequirePossibleGains(SampleFile file)
    {
        var faulty = file.Channels.FirstOrDefault(channel => !IsPossibleGain(channel.UnitsPerStep));
        if (faulty is null)
            return;

        throw new InputException(
            file.FilePath,
            $"a step of channel {faulty.Name} is worth {faulty.UnitsPerStep}; it must be above 0"
        );
    }

    private static bool IsPossibleGain(double unitsPerStep) => unitsPerStep > 0 && double.IsFinite(unitsPerStep);

    private static void RequireSameRate(SampleFile file, double givenRateHz)
    {
        if (RelativeDifference(givenRateHz, file.RateHz) > RateTolerance)
            throw new InputException(file.FilePath, $"its sample rate is {file.RateHz} Hz, not {givenRateHz}");
    }

    /// <summary>The user may count the digital channels or leave them out.</summary>
    private static void RequireSameChannelCount(SampleFile file, int givenCount)
    {
        var analogCount = file.Channels.Count(channel => channel.Role != ChannelRole.Digital);
        if (givenCount != file.Channels.Count && givenCount != analogCount)
            throw new InputException(file.FilePath, $"it has {file.Channels.Count} channels, not {givenCount}");
    }

    private static void RequireSameGain(SampleFile file, double givenUvPerStep)
    {
        if (file is AbfFile)
            throw new InputException(file.FilePath, "it holds each channel's own gain and units, so give no gain");

        var holdsOwnGain = file is McsRawFile or McsHdf5File or BrwFile or OpenEphysFile;
        var firstElectrode = file.Channels.FirstOrDefault(channel => channel.Role == ChannelRole.Electrode);
        if (!holdsOwnGain || firstElectrode is null)
            return;

        var uvPerStep = firstElectrode.UnitsPerStep;
        if (RelativeDifference(givenUvPerStep, uvPerStep) > GainTolerance)
            throw new InputException(file.FilePath, $"its step is {uvPerStep:G4} µV, not {givenUvPerStep}");
    }

    private static void RequireFollowable(SampleFile file)
    {
        // A .npy file may be read as flat binary, but its header fixes its length.
        if (file is FlatFile && file.Format != NpyFile.FormatName)
            return;

        throw new InputException(
            file.FilePath,
            $"only flat binary and .raw can be followed while they are written, and this is {file.Format}"
        );
    }

    private static double RelativeDifference(double given, double actual) => Math.Abs((given / actual) - 1);
}
