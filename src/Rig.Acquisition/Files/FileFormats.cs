using Rig.Core;
using Rig.Core.Devices;
using Rig.Core.Files;

namespace Rig.Acquisition.Files;

/// <summary>Chooses a file's reader, by its first bytes where they tell and else by its name.</summary>
internal static class FileFormats
{
    private const string Known =
        "Rig reads flat int16 binary, Open Ephys binary, Multi Channel Systems HDF5 and .raw, 3Brain .brw, .npy and text";

    public static SampleFile Open(FileAcquisition file, FileListener listener)
    {
        var reader = Choose(file, listener);
        try
        {
            Check(reader, file);
            return reader;
        }
        catch
        {
            reader.Dispose();
            throw;
        }
    }

    private static SampleFile Choose(FileAcquisition file, FileListener listener)
    {
        var (path, growing) = (file.Path, file.FollowSilenceS is not null);
        // While Open Ephys records, its sample numbers cannot be read, but its samples can.
        if (OpenEphysFile.Is(path) && !(growing && File.Exists(path)))
            return OpenEphysFile.Open(path, listener);
        var stream = InputFile.Open(path);
        try
        {
            if (!stream.CanSeek)
                throw new InputException(path, "this is a pipe or a device; a file is needed");
            Span<byte> start = stackalloc byte[16];
            start = start[..stream.ReadAtLeast(start, start.Length, throwOnEndOfStream: false)];
            stream.Position = 0;
            if (start.StartsWith(Hdf5.Magic))
                return Hdf5.Open(stream, path, listener);
            if (start.StartsWith(McsRawFile.Magic))
                return McsRawFile.Open(stream, path, growing);
            if (InputFile.HasExtension(path, ".h5", ".hdf5", ".brw"))
                throw new InputException(path, "this is not an HDF5 file, though its name says so");
            if (
                InputFile.HasExtension(
                    path,
                    ".mcd",
                    ".msrd",
                    ".bxr",
                    ".continuous",
                    ".rhd",
                    ".rhs",
                    ".abf",
                    ".mat",
                    ".npz",
                    ".wav",
                    ".zip",
                    ".gz"
                )
            )
                throw new InputException(path, $"{Path.GetExtension(path)} files are not supported; {Known}");
            return OpenUnscaled(
                stream,
                file,
                start.StartsWith(NpyFile.Magic) || InputFile.HasExtension(path, ".npy"),
                listener
            );
        }
        catch
        {
            stream.Dispose();
            throw;
        }
    }

    /// <summary>The formats that hold neither a rate nor a gain.</summary>
    private static SampleFile OpenUnscaled(FileStream stream, FileAcquisition file, bool isNpy, FileListener listener)
    {
        var (path, isText) = (file.Path, TextSweeps.Is(file.Path));
        if (!isNpy && !isText && (file.SampleRateHz is null || file.Channels is null))
        {
            throw new InputException(
                path,
                "it has no header that Rig knows; if it is flat int16 binary, give --rate-hz and --channels "
                    + "(in a rig file, sample_rate_hz and channels)"
            );
        }
        var rateHz = file.SampleRateHz
            ?? throw new InputException(
                path,
                "it does not hold its sample rate; give --rate-hz (in a rig file, sample_rate_hz)"
            );
        if (file.UvPerStep is null)
            listener.Tell($"{path} does not hold its gain, so a stored 1 is taken as 1 µV.");
        if (isNpy)
            return NpyFile.Open(stream, file, listener);
        if (!isText)
            return FlatFile.Headerless(
                stream,
                path,
                "flat binary",
                rateHz,
                file.Channels!.Value,
                file.UvPerStep ?? 1,
                file.FollowSilenceS is not null
            );
        stream.Dispose();
        return new TextSweepsFile(path, rateHz, file.UvPerStep ?? 1, listener);
    }

    private static void Check(SampleFile reader, FileAcquisition file)
    {
        if (reader.RateHz is not (>= SampleFile.LeastRateHz and <= SampleFile.MostRateHz))
            throw Wrong(
                $"its sample rate is {reader.RateHz} Hz; Rig reads from {SampleFile.LeastRateHz} to {SampleFile.MostRateHz:N0}"
            );
        if (
            reader.Channels.FirstOrDefault(channel =>
                !(channel.UnitsPerStep > 0 && double.IsFinite(channel.UnitsPerStep))
            ) is
            { } broken
        )
            throw Wrong($"a step of channel {broken.Name} is worth {broken.UnitsPerStep}; it must be above 0");
        if (file.SampleRateHz is { } rateHz && Math.Abs((rateHz / reader.RateHz) - 1) > 1e-3)
            throw Wrong($"its sample rate is {reader.RateHz} Hz, not {rateHz}");
        if (
            file.Channels is { } count
            && count != reader.Channels.Count
            && count != reader.Channels.Count(channel => channel.Role != ChannelRole.Digital)
        )
            throw Wrong($"it has {reader.Channels.Count} channels, not {count}");
        if (
            file.UvPerStep is { } uv
            && reader is McsRawFile or McsHdf5File or BrwFile or OpenEphysFile
            && reader.Channels.FirstOrDefault(channel => channel.Role == ChannelRole.Electrode) is { } first
            && Math.Abs((uv / first.UnitsPerStep) - 1) > 1e-2
        )
            throw Wrong($"its step is {first.UnitsPerStep:G4} µV, not {uv}");
        if (file.FollowSilenceS is not null && (reader is not FlatFile || reader.Format == NpyFile.Name))
            throw Wrong(
                $"only flat binary and .raw can be followed while they are written, and this is {reader.Format}"
            );
        if (file.FollowSilenceS is null && reader.Rows <= 0)
            throw Wrong("it holds no samples");

        InputException Wrong(string cause) => new(file.Path, cause);
    }
}
