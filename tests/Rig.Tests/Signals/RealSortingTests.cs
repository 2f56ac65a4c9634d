using System.Runtime.InteropServices;
using Rig.Core;
using Rig.Core.Files;
using Rig.Core.Generators;
using Rig.Signals.Detection;

namespace Rig.Tests.Signals;

/// <summary><c>rig detect --sort</c> with its defaults, on real waveforms and real voltage.</summary>
public sealed class RealSortingTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    [Long]
    public void Sort_ThreeMinutesOfPrimateWaveforms_FindsTheNineLargeCellsAndFewScraps()
    {
        var rebuilt = new PrimateVoltage(TestData.Real("primate-templates"), seed: 31);
        var path = folder.Write("primate.dat", MemoryMarshal.AsBytes(rebuilt.Steps.AsSpan()).ToArray());
        var spikes = Sort(path, "primate-templates/probe.json", PrimateVoltage.RateHz, PrimateVoltage.Channels);

        var truth = new SortingTruth(rebuilt.Spikes, spikes, PrimateVoltage.RateHz);
        var accuracies = rebuilt.LargeCells.ConvertAll(cell => truth.OfCell(cell).Accuracy);
        var scraps = truth.Units.Count(unit => truth.OfUnit(unit).Accuracy < 0.5);
        TestContext.Current.TestOutputHelper!.WriteLine(
            $"mean {accuracies.Average():0.000}, worst {accuracies.Min():0.000}; "
                + $"{scraps} of {truth.Units.Count} units match no cell"
        );

        Assert.Equal(9, accuracies.Count);
        Assert.InRange(accuracies.Average(), 0.85, 1);
        Assert.InRange(scraps, 0, 5);
    }

    [Fact]
    public void Sort_Tetrode_GivesItsCleanCellOneUnit()
    {
        const int RateHz = 15_000;
        var spikes = Sort(TestData.Real("tetrode/voltage.bin"), "tetrode/probe.json", RateHz, channels: 4);
        var peaks = NumberTable.Read(TestData.Real("tetrode/one-cell.txt"), 1, 1).Column(0);

        var truth = new SortingTruth(peaks.Select(sample => (0, (long)sample)), spikes, RateHz);
        Assert.InRange(truth.OfCell(0).Hits, 50, 55);
        Assert.InRange(truth.OfCell(0).False, 0, 10);
        Assert.InRange(truth.Units.Count, 4, 8);
    }

    private List<Spike> Sort(string path, string probe, int rateHz, int channels)
    {
        string[] format = ["--rate-hz", $"{rateHz}", "--channels", $"{channels}", "--uv-per-step", "0.25"];
        RigCli.Succeed([
            "detect",
            path,
            .. format,
            "--probe",
            TestData.Real(probe),
            "--sort",
            "--out",
            folder["s.csv"],
        ]);
        var table = NumberTable.Read(folder["s.csv"], 4, 4);
        return [.. table.Column(0).Zip(table.Column(3), (sample, unit) => new Spike((long)sample, 0, 0, (int)unit))];
    }

    /// <summary>
    /// Three minutes of voltage from real templates at their real times, with 5% jitter in size, in noise of 0.8 SD
    /// from 300 to 2000 Hz. In the second and third minutes each cell's train is shifted by an offset of its own.
    /// </summary>
    private sealed class PrimateVoltage
    {
        public const int RateHz = 20_000;
        public const int Channels = 10;
        private const int Minutes = 3;
        private const int MinuteSamples = 60 * RateHz;
        private const int Length = 101;
        private const int TroughIndex = 42;
        private const double StepsPerSd = 40;

        public PrimateVoltage(string data, int seed)
        {
            var random = new SeededRandom(seed);
            var (templates, shape) = Npy.Read<float>(Path.Combine(data, "templates.npy"));
            var times = Npy.Read<long>(Path.Combine(data, "spike_times.npy")).Values;
            var cells = Npy.Read<int>(Path.Combine(data, "spike_clusters.npy")).Values;
            var byCell = templates.Chunk(Length * Channels).ToList();
            LargeCells = [.. Enumerable.Range(0, shape[0]).Where(cell => byCell[cell].Min() < -5.7)];

            var voltage = Noise(random);
            for (var minute = 0; minute < Minutes; minute++)
            {
                var offsets = byCell.ConvertAll(_ => minute == 0 ? 0 : random.Below(MinuteSamples));
                foreach (var (time, cell) in times.Zip(cells))
                {
                    var sample = ((time + offsets[cell]) % MinuteSamples) + (minute * MinuteSamples);
                    var start = (sample - TroughIndex) * Channels;
                    if (start < 0 || start + (Length * Channels) > voltage.Length)
                        continue;

                    var size = (float)(1 + (0.05 * random.Gaussian()));
                    for (var i = 0; i < Length * Channels; i++)
                        voltage[start + i] += size * byCell[cell][i];
                    Spikes.Add((cell, sample));
                }
            }
            Steps = Array.ConvertAll(voltage, value => (short)Math.Round(StepsPerSd * value));
        }

        public List<int> LargeCells { get; }

        public List<(int Cell, long Sample)> Spikes { get; } = [];

        public short[] Steps { get; }

        private static float[] Noise(SeededRandom random)
        {
            var filter = BandPass.Design(RateHz, 300, 2000);
            var voltage = new float[Minutes * MinuteSamples * Channels];
            var white = new double[Minutes * MinuteSamples];
            for (var channel = 0; channel < Channels; channel++)
            {
                for (var i = 0; i < white.Length; i++)
                    white[i] = random.Gaussian();
                var coloured = filter.Apply(white);
                var gain = 0.8 / Math.Sqrt(coloured.Average(value => value * value));
                for (var i = 0; i < white.Length; i++)
                    voltage[(i * Channels) + channel] = (float)(gain * coloured[i]);
            }
            return voltage;
        }
    }
}
