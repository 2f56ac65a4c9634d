using Rig.Core;
using Rig.Core.Files;

namespace Rig.Acquisition.Files;

/// <summary>Chooses a file's reader, by the file's first bytes if they identify it and otherwise by its name.</summary>
internal static class FileFormats
{
    /// <summary>What a stored 1 is worth, in µV, if neither the file nor the settings give a gain.</summary>
    private const double DefaultUvPerUnit = 1;

    /// <summary>Enough to hold the signature with which any known format starts.</summary>
    private const int SignatureBytes = 16;

    private const string SupportedFormats =
        "Rig reads flat int16 binary, Open Ephys binary, Multi Channel Systems HDF5 and .raw, 3Brain .brw, "
        + "Axon .abf, .npy and text";

    /// <summary>
    /// These are refused by name, since reading them as flat binary would give nonsense and no error.
    /// </summary>
    private static readonly string[] UnsupportedExtensions =
    [
        ".mcd",
        ".msrd",
        ".bxr",
        ".continuous",
        ".rhd",
        ".rhs",
        ".mat",
        ".npz",
        ".wav",
        ".zip",
        ".gz",
    ];

    /// <summary>Opens the file that the settings name, and checks that it agrees with them.</summary>
    /// <exception cref="InputException">The file is damaged, unsupported or not as described.</exception>
    public static SampleFile Open(FileAcquisition settings, ReadContext context)
    {
        var file = OpenUnchecked(settings, context);
        try
        {
            FileChecks.RequireUsable(file, settings);
            return file;
        }
        catch
        {
            file.Dispose();
            throw;
        }
    }

    private static SampleFile OpenUnchecked(FileAcquisition settings, ReadContext context)
    {
        var path = settings.Path;

        // While Open Ephys records, its sample numbers cannot be read, but its samples can, as flat binary.
        var followsSingleFile = IsGrowing(settings) && File.Exists(path);
        if (OpenEphysStream.Recognises(path) && !followsSingleFile)
            return new OpenEphysFile(path, context);

        var stream = InputFile.Open(path);
        try
        {
            return OpenSingleFile(stream, settings, context);
        }
        catch
        {
            stream.Dispose();
            throw;
        }
    }

    private static bool IsGrowing(FileAcquisition settings) => settings.FollowSilenceS is not null;

    private static SampleFile OpenSingleFile(FileStream stream, FileAcquisition settings, ReadContext context)
    {
        var path = settings.Path;
        if (!stream.CanSeek)
            throw new InputException(path, "this is a pipe or a device; a file is needed");

        Span<byte> buffer = stackalloc byte[SignatureBytes];
        var bytesRead = stream.ReadAtLeast(buffer, buffer.Length, throwOnEndOfStream: false);
        var firstBytes = buffer[..bytesRead];
        stream.Position = 0;

        if (firstBytes.StartsWith(Hdf5Superblock.Signature))
            return OpenHdf5(stream, path, context);
        if (firstBytes.StartsWith(McsRawFile.Signature))
            return McsRawFile.Open(stream, path, IsGrowing(settings));
        if (AbfFile.Recognises(firstBytes))
            return new AbfFile(stream, path, context);

        if (InputFile.HasExtension(path, ".abf"))
            throw new InputException(path, "this is not an ABF 1 or ABF 2 file, though its name says so");
        if (InputFile.HasExtension(path, ".h5", ".hdf5", ".brw"))
            throw new InputException(path, "this is not an HDF5 file, though its name says so");
        if (InputFile.HasExtension(path, UnsupportedExtensions))
            throw new InputException(path, $"{Path.GetExtension(path)} files are not supported; {SupportedFormats}");

        if (firstBytes.StartsWith(NpyFile.Signature) || InputFile.HasExtension(path, ".npy"))
            return OpenNpy(stream, settings, context);
        if (TextSweeps.Is(path))
            return OpenText(stream, settings, context);
        return OpenFlatBinary(stream, settings, context);
    }

    private static SampleFile OpenHdf5(FileStream stream, string path, ReadContext context)
    {
        try
        {
            var file = new Hdf5Reader(stream, path);
            if (McsHdf5File.Recognises(file))
                return new McsHdf5File(file, context);
            if (BrwFile.Recognises(file))
                return new BrwFile(file, context);
        }
        catch (Exception error) when (error is not (InputException or OperationCanceledException))
        {
            throw Hdf5Reader.DamagedFileError(path, error);
        }

        throw new InputException(path, "this HDF5 file is neither Multi Channel Systems raw data nor a 3Brain .brw");
    }

    private static SampleFile OpenNpy(FileStream stream, FileAcquisition settings, ReadContext context)
    {
        var rateHz = RequireRateHz(settings);
        var uvPerUnit = GivenOrDefaultGain(settings, context);
        return NpyFile.Open(stream, settings, rateHz, uvPerUnit, context);
    }

    private static TextSweepsFile OpenText(FileStream stream, FileAcquisition settings, ReadContext context)
    {
        var rateHz = RequireRateHz(settings);
        var uvPerUnit = GivenOrDefaultGain(settings, context);

        // The reader of text opens the file for itself.
        stream.Dispose();
        return new TextSweepsFile(settings.Path, rateHz, uvPerUnit, context);
    }

    private static FlatFile OpenFlatBinary(FileStream stream, FileAcquisition settings, ReadContext context)
    {
        if (settings.SampleRateHz is null || settings.Channels is null)
        {
            throw new InputException(
                settings.Path,
                "it has no header that Rig knows; if it is flat int16 binary, give --rate-hz and --channels "
                    + "(in a rig file, sample_rate_hz and channels)"
            );
        }

        var uvPerStep = GivenOrDefaultGain(settings, context);
        var file = FlatFile.OfElectrodes(
            stream,
            settings.Path,
            format: "flat binary",
            settings.SampleRateHz.Value,
            settings.Channels.Value,
            uvPerStep,
            IsGrowing(settings)
        );
        if (FileChecks.LooksUnsigned(file))
        {
            context.Tell(
                $"The samples of {settings.Path} look unsigned, and Rig reads flat binary as signed int16, so it will "
                    + "find no spikes in them. Subtract 32,768 from each, or save them as a uint16 .npy file."
            );
        }
        return file;
    }

    private static double RequireRateHz(FileAcquisition settings)
    {
        if (settings.SampleRateHz is null)
        {
            throw new InputException(
                settings.Path,
                "it does not hold its sample rate; give --rate-hz (in a rig file, sample_rate_hz)"
            );
        }

        return settings.SampleRateHz.Value;
    }

    /// <summary>Returns what a stored 1 is worth in µV, and tells the operator if that had to be assumed.</summary>
    private static double GivenOrDefaultGain(FileAcquisition settings, ReadContext context)
    {
        if (settings.UvPerStep is { } uvPerStep)
            return uvPerStep;

        context.Tell($"{settings.Path} does not hold its gain, so a stored 1 is taken as {DefaultUvPerUnit} µV.");
        return DefaultUvPerUnit;
    }
}
