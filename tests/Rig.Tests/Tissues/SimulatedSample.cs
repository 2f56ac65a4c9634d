using Rig.Core;
using Rig.Core.Devices;
using Rig.Core.Generators;
using Rig.Simulation;
using Rig.Simulation.Arrays;
using Rig.Simulation.Patch;
using Rig.Simulation.Physiology;
using Rig.Simulation.Retina;

namespace Rig.Tests.Tissues;

/// <summary>Measures realistic tissue on the electrodes, and under the stimuli, of the real recordings.</summary>
internal static class SimulatedSample
{
    private const int Patches = 12;
    private const int UnitsPerPatch = 29;
    private const int RetinaCells = 80;
    private const int FlickerFrames = 3000;
    private const double FlickerContrast = 0.3;

    public static TissueSample Measure(RealTissue real, long seed)
    {
        var random = new SeededRandom(seed);
        var tetrodes = Enumerable
            .Range(0, 4)
            .Select(_ =>
                SyntheticArray.Realistic(
                    real.TetrodeElectrodes,
                    TissueMeasures.NoiseRateHz,
                    cells: 6,
                    (long)random.NextBits()
                )
            )
            .Select(array => Record(array, seconds: 1))
            .ToList();

        PointUm[] somata =
        [
            .. Enumerable
                .Range(0, RetinaCells)
                .Select(_ => new PointUm(random.Uniform(-300, 300), random.Uniform(-300, 300))),
        ];
        var lit = new LitRetina(TissueKind.Realistic, somata, seed);
        double[] flicker =
        [
            .. Enumerable.Range(0, FlickerFrames).Select(_ => Math.Clamp(FlickerContrast * random.Gaussian(), -1, 1)),
        ];
        lit.Show(flicker);
        var trains = lit.SpikesSeconds.Select(spikes => spikes.ToArray()).ToList();

        var inputs = lit.Retina.Cells.Select(cell => cell.CentreInputs(lit.Retina.Mosaic));
        return new TissueSample(
            [.. Enumerable.Range(0, Patches).SelectMany(_ => DeepestUnits(real.RetinaElectrodes, random))],
            TissueMeasures.SpectrumDb(tetrodes.SelectMany(channels => channels)),
            [.. tetrodes.SelectMany(TissueMeasures.NoiseCorrelations)],
            trains,
            [.. trains.Take(20).SelectMany(train => BurstSizes(train, random))],
            [.. trains.Select(train => TissueMeasures.LatencyMs(Average(flicker, train)))],
            [.. inputs.Select(subunits => TissueMeasures.Field(subunits, BipolarMosaic.SigmaUm))]
        );
    }

    /// <summary>Returns the next samples of each channel, in µV.</summary>
    public static double[][] Record(SyntheticArray array, double seconds, Action<int, long>? spiked = null)
    {
        var block = new SampleBlock(array.Layout.Channels.Count, (int)(seconds * array.Layout.SampleRateHz));
        array.Next(block, spiked);
        var uvPerStep = array.Layout.Channels[0].UnitsPerStep;
        double[] Channel(int channel) =>
            [
                .. Enumerable
                    .Range(0, block.Count)
                    .Select(row => uvPerStep * block.Buffer[(row * block.Channels) + channel]),
            ];
        return [.. Enumerable.Range(0, block.Channels).Select(Channel)];
    }

    /// <summary>The real units are those that a sorter found, so as many of the deepest cells stand for them.</summary>
    private static List<UnitShape> DeepestUnits(PointUm[] electrodes, SeededRandom random)
    {
        var middle = new PointUm(electrodes.Average(place => place.X), electrodes.Average(place => place.Y));
        var geometry = new ArrayGeometry(
            [.. electrodes.Select(place => place - middle)],
            TissueMeasures.TemplateRateHz
        );
        var tissue = RealisticCells.Draw(geometry, new SimulationSettings { Cells = UnitsPerPatch }, random);

        UnitShape Shape(ArrayCell cell)
        {
            var waveforms = Enumerable.Range(0, electrodes.Length).Select(cell.Waveform);
            var template = waveforms.Select(waveform =>
                Enumerable.Range(0, 100).Select(i => waveform(i * geometry.SampleMs)).ToArray()
            );
            var troughUv = cell.ExpectedTroughUv(new SpontaneousTrain(SpontaneousTrain.UsualMeanHz, random));
            return TissueMeasures.Shape([.. template], troughUv / tissue.NoiseUv);
        }

        return [.. tissue.Cells.OrderByDescending(cell => cell.RestedTroughUv).Take(UnitsPerPatch).Select(Shape)];
    }

    private static IEnumerable<double> BurstSizes(double[] train, SeededRandom random)
    {
        const double rateHz = 10_000;
        var pipette = new RealisticPipette(random);
        var waiting = new Queue<double>(train);
        var trace = new double[(int)(8 * rateHz)];
        for (var sample = 0; sample < trace.Length; sample++)
        {
            while (waiting.TryPeek(out var seconds) && seconds <= sample / rateHz)
                pipette.Fire(1000 * waiting.Dequeue());
            trace[sample] = pipette.CurrentPa(1000 * sample / rateHz);
        }
        return TissueMeasures.BurstSizes(trace, rateHz);
    }

    private static double[] Average(double[] flicker, double[] train)
    {
        const int lags = 20;
        var frames = train.Select(seconds => (int)(seconds * TissueMeasures.FlickerHz));
        var usable = frames.Where(frame => frame >= lags && frame < flicker.Length).ToList();
        return [.. Enumerable.Range(0, lags).Select(lag => usable.Average(frame => flicker[frame - lag]))];
    }
}
