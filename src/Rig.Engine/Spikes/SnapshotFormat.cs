using System.Buffers.Binary;
using System.IO.Hashing;
using MessagePack;
using Rig.Core;
using Rig.Core.Devices;
using Rig.Signals.Detection;
using Rig.Signals.Sorting;
using Map = System.Collections.Generic.Dictionary<string, object>;

namespace Rig.Experiments.Live;

/// <summary>Writes a <see cref="UnitSnapshot"/> as bytes, and reads it back if it fits this rig.</summary>
/// <remarks>
/// The bytes are the letters <c>RIGUNITS</c>, the version, a MessagePack map, and the CRC-32 of all that. The version
/// and the checksum take four bytes each, lowest first. Every later release must read them, so the keys are spelt out
/// here and are not taken from the names in the code. <c>docs/spikes.md</c> lists them.
/// </remarks>
/// <param name="layout">The rig's channels and rate.</param>
/// <param name="options">The rig's detection, whose band-pass shapes the waveforms.</param>
internal sealed class SnapshotFormat(SourceLayout layout, DetectorOptions options)
{
    /// <summary>The place that errors name.</summary>
    public const string Place = "saved units";

    private const int Version = 1;

    /// <summary>
    /// A device may measure its own rate, which then differs by less than this share between openings.
    /// </summary>
    private const double RateTolerance = 1e-3;
    private const double PositionToleranceUm = 0.1;

    private static ReadOnlySpan<byte> Signature => "RIGUNITS"u8;

    private static int HeaderLength => Signature.Length + sizeof(int);

    /// <summary>The bytes of a snapshot that was taken on this rig.</summary>
    public byte[] Write(UnitSnapshot snapshot)
    {
        var map = new Map
        {
            ["sample_rate_hz"] = layout.SampleRateHz,
            ["electrodes"] = layout.ElectrodePositions.Select(ElectrodeMap).ToArray(),
        };
        if (snapshot.ActiveElectrodes is { } active)
            map["active_electrodes"] = active.ToArray();
        if (snapshot.Sorted is { } sorted)
        {
            map["low_cut_hz"] = options.LowCutHz;
            map["high_cut_hz"] = options.HighCutHz;
            map["noise_uv"] = sorted.NoiseUv.ToArray();
            map["next_id"] = sorted.NextId;
            map["merges"] = sorted
                .MergedInto.Select(merge => new Map { ["id"] = merge.Key, ["into"] = merge.Value })
                .ToArray();
            map["units"] = sorted.Units.Select(UnitMap).ToArray();
        }
        return Seal(SnapshotMap.Write(map));
    }

    /// <summary>The snapshot in some bytes.</summary>
    /// <exception cref="InputException">They are damaged, of a newer version, or of another array or rate.</exception>
    public UnitSnapshot Read(byte[] bytes)
    {
        var body = Unseal(bytes);
        try
        {
            var map = new SnapshotMap(body);
            RequireSameArray(map);
            return map.Has("units")
                ? new UnitSnapshot(ReadSorted(map), ActiveElectrodes: null)
                : new UnitSnapshot(Sorted: null, ReadActiveElectrodes(map));
        }
        catch (Exception error) when (error is MessagePackSerializationException or EndOfStreamException)
        {
            throw new InputException(Place, $"they are damaged: {error.Message}", error);
        }
    }

    /// <summary>Puts the header before a map's bytes, and the checksum after them.</summary>
    public static byte[] Seal(ReadOnlySpan<byte> body)
    {
        var bytes = new byte[HeaderLength + body.Length + sizeof(uint)];
        Signature.CopyTo(bytes);
        BinaryPrimitives.WriteInt32LittleEndian(bytes.AsSpan(Signature.Length), Version);
        body.CopyTo(bytes.AsSpan(HeaderLength));
        var checksum = Crc32.HashToUInt32(bytes.AsSpan(..^sizeof(uint)));
        BinaryPrimitives.WriteUInt32LittleEndian(bytes.AsSpan(^sizeof(uint)), checksum);
        return bytes;
    }

    private static ReadOnlyMemory<byte> Unseal(byte[] bytes)
    {
        if (bytes.Length < HeaderLength + sizeof(uint) || !bytes.AsSpan().StartsWith(Signature))
            throw new InputException(Place, "they are damaged, or are not Rig's: they do not start as saved units do");

        var checksum = BinaryPrimitives.ReadUInt32LittleEndian(bytes.AsSpan(^sizeof(uint)));
        if (checksum != Crc32.HashToUInt32(bytes.AsSpan(..^sizeof(uint))))
            throw new InputException(Place, "they are damaged: their checksum is wrong");

        var version = BinaryPrimitives.ReadUInt32LittleEndian(bytes.AsSpan(Signature.Length));
        if (version > Version)
            throw new InputException(
                Place,
                $"a newer Rig wrote them, in format {version}; this one reads format {Version}"
            );
        return bytes.AsMemory(HeaderLength..^sizeof(uint));
    }

    private static Map UnitMap(LearntUnit unit)
    {
        var map = new Map
        {
            ["id"] = unit.Id,
            ["waveforms"] = unit.Waveforms.Select(WaveformMap).ToArray(),
            ["spikes"] = unit.Spikes,
            ["refractory_spikes"] = unit.RefractorySpikes,
            ["amplitude_uv"] = unit.AmplitudeUv,
            ["smallest_amplitude_uv"] = unit.SmallestAmplitudeUv,
            ["largest_amplitude_uv"] = unit.LargestAmplitudeUv,
            ["rate_hz"] = unit.RateHz,
        };
        if (unit.ConfusedShare is { } confusedShare)
            map["confused_share"] = confusedShare;
        if (unit.Contamination is { } contamination)
            map["contamination"] = contamination;
        return map;
    }

    private static LearntUnit ReadUnit(SnapshotMap map) =>
        new(
            map.Get<int>("id"),
            map.Maps("waveforms").ConvertAll(ReadWaveform),
            map.Get<long>("spikes"),
            map.Get<long>("refractory_spikes"),
            map.Get<double>("amplitude_uv"),
            map.Get<double>("smallest_amplitude_uv"),
            map.Get<double>("largest_amplitude_uv")
        )
        {
            RateHz = map.NumberOrNull("rate_hz") ?? 0,
            ConfusedShare = map.NumberOrNull("confused_share"),
            Contamination = map.NumberOrNull("contamination"),
        };

    private static Map WaveformMap(MeanWaveform waveform) =>
        new()
        {
            ["electrodes"] = waveform.Channels.ToArray(),
            ["values_uv"] = waveform.ValuesUv.ToArray(),
            ["point_ms"] = waveform.PointMs,
            ["trough_point"] = waveform.TroughPoint,
            ["spikes"] = waveform.Spikes,
        };

    private static MeanWaveform ReadWaveform(SnapshotMap map) =>
        new(
            map.Get<int[]>("electrodes"),
            map.Get<float[]>("values_uv"),
            map.Get<double>("point_ms"),
            map.Get<int>("trough_point"),
            map.Get<int>("spikes")
        );

    private Map ElectrodeMap(PointUm position, int channel) =>
        new()
        {
            ["name"] = layout.Channels[channel].Name,
            ["x_um"] = position.X,
            ["y_um"] = position.Y,
        };

    private void RequireSameArray(SnapshotMap map)
    {
        var electrodes = map.Maps("electrodes");
        var positions = layout.ElectrodePositions;
        if (electrodes.Count != positions.Count)
            throw new InputException(
                Place,
                $"they are of {electrodes.Count} electrodes, but this rig has {positions.Count}"
            );

        foreach (var (channel, electrode) in electrodes.Index())
        {
            var name = electrode.Get<string>("name");
            var position = new PointUm(electrode.Get<double>("x_um"), electrode.Get<double>("y_um"));
            var isInPlace = position.DistanceTo(positions[channel]) <= PositionToleranceUm;
            if (name == layout.Channels[channel].Name && isInPlace)
                continue;

            var saved = $"'{name}' at ({position.X:0.#}, {position.Y:0.#}) µm";
            var here =
                $"'{layout.Channels[channel].Name}' at ({positions[channel].X:0.#}, {positions[channel].Y:0.#}) µm";
            throw new InputException(
                Place,
                $"they are of another layout: channel {channel} was {saved}, and is {here}"
            );
        }

        var rateHz = map.Get<double>("sample_rate_hz");
        var isSameRate = Math.Abs((rateHz / layout.SampleRateHz) - 1) <= RateTolerance;
        if (!isSameRate)
            throw new InputException(
                Place,
                $"they were sampled at {rateHz} Hz, but this rig samples at {layout.SampleRateHz} Hz"
            );
    }

    private LearntUnits ReadSorted(SnapshotMap map)
    {
        // Through another filter a cell has another waveform, and would quietly get another id.
        var lowCutHz = map.Get<double>("low_cut_hz");
        var highCutHz = map.Get<double>("high_cut_hz");
        if (lowCutHz != options.LowCutHz || highCutHz != options.HighCutHz)
        {
            throw new InputException(
                Place,
                $"they were filtered from {lowCutHz} to {highCutHz} Hz, "
                    + $"but this rig filters from {options.LowCutHz} to {options.HighCutHz} Hz"
            );
        }

        var mergedInto = new Dictionary<int, int>();
        foreach (var merge in map.Maps("merges"))
            mergedInto[merge.Get<int>("id")] = merge.Get<int>("into");
        var units = map.Maps("units").ConvertAll(ReadUnit);
        return new LearntUnits(units, map.Get<int>("next_id"), mergedInto, map.Get<float[]>("noise_uv"));
    }

    private int[] ReadActiveElectrodes(SnapshotMap map)
    {
        var active = map.Get<int[]>("active_electrodes");
        if (active.Any(channel => channel < 0 || channel >= layout.ElectrodePositions.Count))
            throw new InputException(Place, "they are damaged: an active electrode is not on the array");
        return active;
    }
}
