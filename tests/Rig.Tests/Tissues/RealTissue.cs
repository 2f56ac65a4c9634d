using System.Runtime.InteropServices;
using Rig.Core;
using Rig.Core.Devices;
using Rig.Core.Files;

namespace Rig.Tests.Tissues;

/// <summary>Measures the real recordings in a folder of test data.</summary>
internal sealed class RealTissue(string folder)
{
    private const int TetrodeChannels = 4;
    private const int TetrodeSamples = 60_000;
    private static readonly char[] Separators = [' ', ',', '\t'];

    public PointUm[] RetinaElectrodes => Electrodes("primate-templates");

    public PointUm[] TetrodeElectrodes => Electrodes("tetrode");

    public TissueSample Measure()
    {
        var units = Units();
        var tetrode = Tetrode();
        var averages = Enumerable.Range(1, 4).Select(cell => Numbers($"flicker/sta{cell}.txt").Reverse().ToArray());
        return new TissueSample(
            units,
            TissueMeasures.SpectrumDb(tetrode),
            [.. TissueMeasures.NoiseCorrelations(tetrode)],
            [.. Trains(units)],
            [.. BurstSizes()],
            [.. averages.Select(TissueMeasures.LatencyMs)],
            [.. Fields("mouse"), .. Fields("marmoset")]
        );
    }

    private string At(string path) => Path.Combine(folder, path);

    private PointUm[] Electrodes(string set) =>
        [.. ProbeFile.Read(At($"{set}/probe.json")).Select(contact => contact.Position)];

    private IEnumerable<double[]> Rows(string path, int headings = 0) =>
        File.ReadLines(At(path))
            .Skip(headings)
            .Select(line => line.Split(Separators, StringSplitOptions.RemoveEmptyEntries))
            .Select(words => Array.ConvertAll(words, double.Parse));

    private IEnumerable<double> Numbers(string path) => Rows(path).SelectMany(row => row);

    private static double[][] Deinterleave(double[] values, int channels) =>
        [.. Enumerable.Range(0, channels).Select(channel => values.Where((_, i) => i % channels == channel).ToArray())];

    private List<UnitShape> Units()
    {
        var (values, shape) = Npy.Read<double>(At("primate-templates/templates.npy"));
        var templates = values.Chunk(shape[1] * shape[2]);
        return [.. templates.Select(unit => TissueMeasures.Shape(Deinterleave(unit, shape[2]), -unit.Min()))];
    }

    private double[][] Tetrode()
    {
        var steps = MemoryMarshal.Cast<byte, short>(File.ReadAllBytes(At("tetrode/voltage.bin")).AsSpan());
        var start = steps[..(TetrodeChannels * TetrodeSamples)].ToArray();
        return Deinterleave(Array.ConvertAll(start, step => (double)step), TetrodeChannels);
    }

    private IEnumerable<double[]> Trains(List<UnitShape> units)
    {
        string[] sets = ["flicker", "light-steps"];
        foreach (var file in sets.SelectMany(set => Directory.GetFiles(At(set), "cell*.txt")))
            yield return [.. Numbers(Path.GetFullPath(file))];

        // The axonal units have intervals of about 1 ms, so each holds several cells.
        var samples = Npy.Read<double>(At("primate-templates/spike_times.npy")).Values;
        var clusters = Npy.Read<double>(At("primate-templates/spike_clusters.npy")).Values;
        foreach (var unit in Enumerable.Range(0, units.Count).Where(unit => !units[unit].IsAxonal))
        {
            var own = samples.Where((_, i) => clusters[i] == unit);
            yield return [.. own.Select(sample => sample / TissueMeasures.TemplateRateHz).Order()];
        }
    }

    private IEnumerable<double> BurstSizes() =>
        Rows("cell-attached/sweeps.txt")
            .SelectMany(sweep => TissueMeasures.BurstSizes(sweep, rateHz: 10_000))
            .Concat(TissueMeasures.BurstSizes(Npy.Read<double>(At("pipette/purkinje.npy")).Values, rateHz: 15_000));

    private IEnumerable<FieldShape> Fields(string species)
    {
        const int sigmaColumn = 3;
        var subunits = Rows($"subunit-cells/{species}-subunits.csv", headings: 1)
            .ToLookup(row => row[0], row => (new PointUm(row[1], row[2]), row[3]));
        return Rows($"subunit-cells/{species}-cells.csv", headings: 1)
            .Select(cell => TissueMeasures.Field([.. subunits[cell[0]]], cell[sigmaColumn]));
    }
}
