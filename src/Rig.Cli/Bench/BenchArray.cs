using Rig.Core;
using Rig.Core.Devices;
using Rig.Core.Settings;
using Rig.Hosting;
using Rig.Recordings;
using Rig.Simulation;

namespace Rig.Cli.Bench;

/// <summary>An electrode array that the computer is measured against.</summary>
/// <param name="Electrodes">Their positions, in channel order.</param>
/// <param name="SampleRateHz">The number of samples a second on each of them.</param>
internal sealed record BenchArray(IReadOnlyList<PointUm> Electrodes, double SampleRateHz)
{
    // Every array is given the density of 1,500 cells on 4,096 electrodes.
    private const double CellsPerElectrode = 1500.0 / 4096;
    private const double SpikesPerS = 10;
    private const double UsualRateHz = 25_000;

    /// <summary>A conventional array of 252 electrodes.</summary>
    public static BenchArray Mea252 { get; } = new(Grid(count: 252, columns: 16, pitchUm: 60), SampleRateHz: 25_000);

    /// <summary>A high-density array of 4,096 electrodes.</summary>
    public static BenchArray Mea4096 { get; } = new(Grid(count: 4096, columns: 64, pitchUm: 42), SampleRateHz: 18_000);

    /// <summary>How fast a recording from this array would fill the disk.</summary>
    public double RecordedBytesPerS => DiskSpace.BytesPerSecond(Electrodes.Count, SampleRateHz);

    private int Cells => (int)Math.Ceiling(CellsPerElectrode * Electrodes.Count);

    /// <summary>The array that a rig file names, or one electrode if it names none. No device is opened.</summary>
    public static BenchArray Of(RigFile rig)
    {
        // Every kind of device that has an array names it, and its rate, by these keys.
        var settings = Parameter.Values(rig.Acquisition);
        var rateHz = settings.GetValueOrDefault("sample_rate_hz") as double? ?? UsualRateHz;
        if (settings.GetValueOrDefault("probe") is not string probePath)
            return new BenchArray(Electrodes: [default], rateHz);

        var electrodes = ProbeFile.Read(probePath).Select(contact => contact.Position).ToList();
        return new BenchArray(electrodes, rateHz);
    }

    /// <summary>Puts clean cells that fire at random on the array. Each call starts the same signal afresh.</summary>
    public SyntheticArray WithCleanTissue() => new(Electrodes, SampleRateHz, Cells, SpikesPerS, seed: 1);

    /// <summary>Lays realistic tissue on the array. Each call starts the same signal afresh.</summary>
    public SyntheticArray WithRealisticTissue() => SyntheticArray.Realistic(Electrodes, SampleRateHz, Cells, seed: 1);

    private static List<PointUm> Grid(int count, int columns, double pitchUm)
    {
        var positions = new List<PointUm>();
        for (var i = 0; i < count; i++)
        {
            var (row, column) = Math.DivRem(i, columns);
            positions.Add(new PointUm(pitchUm * column, pitchUm * row));
        }
        return positions;
    }
}
