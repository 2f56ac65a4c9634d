using System.Runtime.CompilerServices;
using Rig.Core.Files;
using Rig.Core.Generators;
using Rig.Models.Fields;

namespace Rig.Tests.Models;

public class SpikeTriggeredAveragesTests
{
    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Get_FullField_MatchesHandWorkedValues(bool binary)
    {
        var averages = new SpikeTriggeredAverages(new(1, 1, 1000, default), lags: 2, binary);
        averages.AddFrame([1], [7]);
        averages.AddFrame([-1], [7, 7]);
        averages.AddFrame([1], []);
        averages.AddFrame([1], [7]);

        // The first spike has no frame before it. The check's mean is 1/2, and the counts 2, 0, 1 scatter by √2.
        var sta = averages.Get(7);
        Assert.Equal([7], averages.Units);
        Assert.Equal(3, sta.Spikes);
        Assert.Equal((-1.0 / 3) - 0.5, sta[0, 0, 0], 1e-6);
        Assert.Equal(1 - 0.5, sta[1, 0, 0], 1e-6);
        Assert.Equal(Math.Sqrt(2) / 3, sta.NoiseSd, 1e-9);
    }

    [Fact]
    public void Get_AnyGridWindowAndMoment_MatchesPlainAverage()
    {
        for (var seed = 0; seed < 30; seed++)
        {
            var random = new SeededRandom(seed);
            var grid = new CheckGrid(1 + random.Below(40), 1 + random.Below(36), 30, new(100, -50));
            var (lags, binary) = (1 + random.Below(5), seed % 3 > 0);
            var noise = NoiseCell.Noise(grid, 20 + random.Below(1200), binary, random);
            int[][] counts =
            [
                .. new[] { 0.05, 0.4, 2 }.Select(rate => noise.Select(_ => random.Poisson(rate)).ToArray()),
            ];
            Array.Clear(counts[1], 0, noise.Length / 2);
            var averages = new SpikeTriggeredAverages(grid, lags, binary);
            averages.Focus(0, new(random.Uniform(-500, 500), random.Uniform(-500, 500)), random.Uniform(0, 300));
            var (cropAt, lookAt) = (random.Below(noise.Length), random.Below(noise.Length));
            NoiseCell.Play(averages, noise, counts, frame =>
            {
                if (frame == cropAt)
                    averages.Focus(
                        2,
                        new(random.Uniform(-500, 500), random.Uniform(-500, 500)),
                        random.Uniform(0, 400)
                    );
                for (var unit = 0; unit < 3 && (frame == lookAt || frame == noise.Length - 1); unit++)
                    AssertPlain(averages.Get(unit), grid, noise[..(frame + 1)], counts[unit], firstFrame: 0);
            });
        }
    }

    [Fact]
    public void Focus_BeyondTheEarlierWindow_StartsAgainThere()
    {
        var random = new SeededRandom(1);
        var grid = new CheckGrid(40, 20, 10, default);
        var noise = NoiseCell.Noise(grid, 700, true, random);
        int[] counts = [.. noise.Select(_ => random.Poisson(0.5))];
        var averages = new SpikeTriggeredAverages(grid, 3, true);
        averages.Focus(0, new(-105, 5), 20);
        NoiseCell.Play(averages, noise[..300], [counts[..300]]);
        averages.Focus(0, new(105, 5), 20);
        NoiseCell.Play(averages, noise[300..], [counts[300..]]);

        Assert.Equal(new CheckGrid(5, 5, 10, new(105, 5)), averages.Get(0).Grid);
        AssertPlain(averages.Get(0), grid, noise, counts, firstFrame: 300);
    }

    [Fact]
    public void NoiseSd_BurstyCellThatIgnoresTheStimulus_GivesZScoresOfUnitVariance()
    {
        var random = new SeededRandom(2);
        var grid = new CheckGrid(24, 24, 30, default);
        var noise = NoiseCell.Noise(grid, 1500, true, random);
        var averages = new SpikeTriggeredAverages(grid, 10, true);
        NoiseCell.Play(
            averages,
            noise,
            [
                [.. noise.Select(_ => random.Below(5) == 0 ? 5 : 0)],
            ]
        );

        var sta = averages.Get(0);
        Assert.InRange(sta.Values.Average(value => Math.Pow(value / sta.NoiseSd, 2)), 0.93, 1.07);
    }

    [Fact]
    public void AddFrame_MoreUnitsThanTheBudgetHolds_MapsThemInTurn()
    {
        var random = new SeededRandom(3);
        var grid = new CheckGrid(64, 48, 30, default);
        var noise = NoiseCell.Noise(grid, 5000, true, random);

        // Units 0 and 1 ignore the stimulus and take all the room at first; each other unit follows one check.
        int[] checks =
        [
            .. Enumerable.Range(0, 7).Select(unit => ((8 + (16 * (unit / 4))) * grid.Columns) + 8 + (16 * (unit % 4))),
        ];
        int[][] counts =
        [
            .. checks.Select((check, unit) => noise.Select(frame => unit < 2 || frame[check] > 0 ? 1 : 0).ToArray()),
        ];
        const long Budget = 130_000;
        var averages = new SpikeTriggeredAverages(grid, 4, true, Budget);
        NoiseCell.Play(averages, noise, counts, frame =>
        {
            Assert.InRange(averages.BytesInUse, 1, Budget);
            if (frame == 1000)
                Assert.Equal(
                    (5, StaState.Waiting, 0L),
                    (averages.WaitingUnits, averages.StateOf(4), averages.Get(4).Spikes)
                );
        });

        for (var unit = 2; unit < checks.Length; unit++)
        {
            var sta = averages.Get(unit);
            var (lag, row, column, z) = sta.Peak();
            var followed = grid.PositionOf(checks[unit] % grid.Columns, checks[unit] / grid.Columns);
            Assert.Equal(followed, sta.Grid.PositionOf(column, row));
            Assert.True(lag == 0 && z > 10);
        }
        Assert.Equal(StaState.Windowed, averages.StateOf(2));
    }

    [Fact]
    [Long]
    public void Peak_RealSalamanderCells_LiesAtTheReference()
    {
        var (counts, shape) = Npy.Read<byte>(TestData.Real("checkerboard/counts.npy"));
        var strong = File.ReadLines(TestData.Real("checkerboard/peaks.csv"))
            .Skip(1)
            .Select(line => Array.ConvertAll(line.Split(','), double.Parse))
            .Where(cells => cells[2] < -5.5)
            .Select(cells => (Cell: (int)cells[0], Lag: cells[3], X: cells[4], Y: cells[5]))
            .ToArray();

        // The generator runs up each column in turn, so a grid with x and y swapped takes its draws in order.
        var grid = new CheckGrid(150, 200, 30, default);
        var averages = new SpikeTriggeredAverages(grid, 20, binary: true);
        var generator = new Ran1(-10000);
        var checks = new float[grid.Count];
        var spikes = new List<int>();
        for (var frame = 0; frame < shape[1]; frame++)
        {
            Draw(generator, checks);
            spikes.Clear();
            foreach (var reference in strong)
                spikes.AddRange(Enumerable.Repeat(reference.Cell, counts[(reference.Cell * shape[1]) + frame]));
            averages.AddFrame(checks, [.. spikes]);
        }

        var found = strong.Count(reference =>
            averages.Get(reference.Cell).Peak() is var (lag, x, y, _)
            && Math.Abs(lag - reference.Lag) <= 1
            && Math.Abs(x - reference.X) <= 1
            && Math.Abs(y - reference.Y) <= 1
        );
        var fitted = strong.Count(reference =>
            ReceptiveFields.Fit(averages.Get(reference.Cell), 1.0 / 30).Value is { } field
            && field.Polarity == Polarity.Off
            && field.Centre.DistanceTo(grid.PositionOf(reference.Y, reference.X)) < field.DiameterUm.Value / 2
        );
        TestContext.Current.TestOutputHelper?.WriteLine(
            $"{found} peaks at the reference, and {fitted} Off fields around it"
        );
        Assert.Equal(48, strong.Length);
        Assert.InRange(found, 46, 48);
        Assert.InRange(fitted, 46, 48);
    }

    // A draw below one half (2³⁰) is dark.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Draw(Ran1 generator, float[] checks)
    {
        for (var i = 0; i < checks.Length; i++)
            checks[i] = (2 * (generator.NextInteger() >> 30)) - 1;
    }

    private static void AssertPlain(Sta sta, CheckGrid grid, float[][] noise, int[] counts, int firstFrame)
    {
        var counted = Enumerable.Range(0, noise.Length).Where(t => t >= Math.Max(firstFrame, sta.Lags - 1)).ToArray();
        var spikes = counted.Sum(t => counts[t]);
        Assert.Equal(spikes, sta.Spikes);
        if (spikes == 0)
            return;
        var scatter = counted.Sum(t => Math.Pow(counts[t] - ((double)spikes / counted.Length), 2));
        Assert.Equal(Math.Sqrt(scatter) / spikes, sta.NoiseSd, 1e-9);
        var corner = sta.Grid.PositionOf(0, 0) - grid.PositionOf(0, 0);
        int left = (int)Math.Round(corner.X / grid.CheckUm),
            bottom = (int)Math.Round(corner.Y / grid.CheckUm);
        for (var i = 0; i < sta.Grid.Count; i++)
        {
            var (row, column) = Math.DivRem(i, sta.Grid.Columns);
            var check = ((bottom + row) * grid.Columns) + left + column;
            var mean = noise.Skip(firstFrame).Average(frame => frame[check]);
            for (var lag = 0; lag < sta.Lags; lag++)
            {
                var sum = 0.0;
                foreach (var t in counted)
                    sum += counts[t] * noise[t - lag][check];
                Assert.Equal((sum / spikes) - mean, sta[lag, row, column], 1e-5);
            }
        }
    }
}
