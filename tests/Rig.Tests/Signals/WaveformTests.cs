using System.Numerics.Tensors;
using MathNet.Numerics.LinearAlgebra;
using Rig.Core;
using Rig.Core.Devices;
using Rig.Core.Generators;
using Rig.Signals.Detection;
using Rig.Signals.Sorting;

namespace Rig.Tests.Signals;

/// <summary>The sorter's vector code, against formulas worked one value at a time.</summary>
public class WaveformTests
{
    private static readonly PointUm[] Row = [new(0, 0), new(60, 0), new(120, 0), new(180, 0), new(240, 0)];

    [Theory]
    [InlineData(10_000)]
    [InlineData(25_000)]
    public void Add_AWaveformAtAnyDelay_IsTheFormulaShiftedOnTheSharedElectrodes(int rateHz)
    {
        var random = new SeededRandom(rateHz);
        var layout = new SnippetLayout(Row);
        var length = new SpikeTiming(rateHz).TemplateLength;
        var source = new SlotRows(layout, channel: 1, length);
        Fill(source, rateHz, troughSample: length / 2.0);

        for (var trial = 0; trial < 300; trial++)
        {
            var target = new SlotRows(layout, channel: random.Below(Row.Length), length: 8 + random.Below(2 * length));
            var delay = random.Uniform(-3 * length, 3 * length);
            target.Add(source, delay, scale: -2);

            foreach (var (slot, channel) in target.Channels.ToArray().Index())
            {
                var isShared = source.Channels.Contains(channel);
                for (var sample = 0; sample < target.Length; sample++)
                {
                    var expected = isShared ? -2 * Spike(channel, (sample - delay - (length / 2.0)) / rateHz) : 0;
                    Assert.Equal(expected, target[slot][sample], tolerance: 0.04 * (channel + 1));
                }
            }
        }
    }

    [Theory]
    [InlineData(10_000)]
    [InlineData(18_000)]
    [InlineData(40_000)]
    public void Features_OfASpikeAtAnyPhase_AreTheSameAndKeepItsEnergy(int rateHz)
    {
        var timing = new SpikeTiming(rateHz);
        var basis = new WaveformBasis(timing, BandPass.Design(rateHz, 300, 3000));
        var rows = new SlotRows(new SnippetLayout([default]), channel: 0, timing.TemplateLength);
        float[] FeaturesAt(double trough, double offset = 0)
        {
            Fill(rows, rateHz, trough);
            var features = new float[WaveformBasis.Features];
            rows.Project(basis, trough - offset, features);
            return features;
        }

        var aligned = FeaturesAt(timing.TemplateBefore);
        var length = TensorPrimitives.Norm(aligned);
        Assert.InRange(length / TensorPrimitives.Norm(rows[0]), 0.97, 1.001);
        foreach (var phase in new[] { 0.13, 0.5, 0.81 })
            Assert.InRange(
                TensorPrimitives.Distance(aligned, FeaturesAt(timing.TemplateBefore + phase)),
                0,
                0.03 * length
            );

        // The slope says what a spike that is 0.03 ms late looks like, far better than no slope does.
        var lateSamples = 0.03 * timing.SamplesPerMs;
        var late = FeaturesAt(timing.TemplateBefore, lateSamples);
        var predicted = new float[WaveformBasis.Features];
        basis.Slope(aligned, predicted);
        TensorPrimitives.MultiplyAdd(predicted, (float)lateSamples, aligned, predicted);
        Assert.InRange(TensorPrimitives.Distance(late, predicted), 0, 0.4 * TensorPrimitives.Distance(late, aligned));
    }

    [Fact]
    public void Whitener_OfNoiseThatNeighboursShare_LeavesThemUncorrelated()
    {
        const int RateHz = 20_000;
        var timing = new SpikeTiming(RateHz);
        var detector = new SpikeDetector(RateHz, 1, Row, new DetectorOptions { HistoryMs = 5 });
        var parts = new SorterParts(Row, timing, detector.Filter, new TriggerLevels(Row.Length, 5, SortingEffort.Full));
        var residual = new ResidualVoltage(Row.Length, pastSamples: 200, futureSamples: 0);
        residual.Restart(-detector.FilterDelaySamples);
        var rows = new SlotRows(parts.Layout, channel: 2, timing.TemplateLength);
        var random = new SeededRandom(1);
        var block = new SampleBlock(Row.Length, capacity: 60) { Count = 60, FirstSample = -60 };

        // Nine tenths of the variance is shared, and the electrodes differ in gain.
        var snippets = new List<float[]>();
        for (var probe = 0; probe < 3000; probe++)
        {
            block.FirstSample += block.Count;
            for (var row = 0; row < block.Count; row++)
            {
                var shared = 3 * random.Gaussian();
                for (var channel = 0; channel < Row.Length; channel++)
                    block.Buffer[(row * Row.Length) + channel] = (short)(
                        10 * (channel + 1) * (shared + random.Gaussian())
                    );
            }
            detector.Process(block);
            residual.TakeFrom(detector);
            if (probe < 300)
                continue;

            residual.Cut(rows, channel: 2, residual.EndSample - 50);
            snippets.Add(new float[parts.Layout.FeatureCount(2)]);
            rows.Project(parts.Basis, trough: 20, snippets[^1]);
            parts.Noise.Add(channel: 2, snippets[^1], detector);
        }

        double Correlation() =>
            TensorPrimitives.CosineSimilarity<float>([.. snippets.Select(s => s[7])], [.. snippets.Select(s => s[15])]);

        Assert.InRange(Correlation(), 0.85, 0.95);
        var whitener = parts.Noise.Renew(channel: 2, detector);
        snippets.ForEach(snippet => whitener.Apply(snippet, snippet));
        Assert.InRange(Correlation(), -0.1, 0.25);
        Assert.InRange(snippets.Average(snippet => TensorPrimitives.SumOfSquares(snippet) / snippet.Length), 0.65, 1.1);
    }

    [Theory]
    [InlineData(10_000, 5)]
    [InlineData(25_000, 38)]
    public void Residual_SpikesSubtractedAtAnyTime_IsTheFilteredVoltageLessTheFormula(int rateHz, int channels)
    {
        PointUm[] places = [.. Enumerable.Range(0, channels).Select(i => new PointUm(i % 6 * 60, i / 6 * 60))];
        var random = new SeededRandom(rateHz);
        var layout = new SnippetLayout(places);
        var length = new SpikeTiming(rateHz).TemplateLength;
        var detector = new SpikeDetector(rateHz, 1, places, new DetectorOptions { HistoryMs = 20 });
        var residual = new ResidualVoltage(channels, pastSamples: 2 * length, futureSamples: length);
        var block = new SampleBlock(channels, capacity: 13) { Count = 13, FirstSample = 990 };
        residual.Restart(block.EndSample - detector.FilterDelaySamples);

        // The tail of each spike lies beyond the samples that have come, and the ring wraps many times.
        var spikes = new List<(SlotRows Waveform, double Start)>();
        var snippet = new SlotRows(layout, channel: 0, length);
        for (var step = 0; step < 200; step++)
        {
            block.FirstSample = block.EndSample;
            for (var i = 0; i < block.Samples.Length; i++)
                block.Buffer[i] = (short)(20 * random.Gaussian());
            detector.Process(block);
            residual.TakeFrom(detector);

            var waveform = new SlotRows(layout, random.Below(channels), length);
            Fill(waveform, rateHz, troughSample: length / 2.0);
            spikes.Add((waveform, residual.EndSample - random.Uniform(0, length)));
            residual.Add(waveform, spikes[^1].Start, scale: -0.1f);

            var first = residual.Cut(snippet, random.Below(channels), residual.EndSample - length);
            foreach (var (slot, channel) in snippet.Channels.ToArray().Index())
            {
                var sample = first + random.Below(length);
                var subtracted = spikes
                    .Where(spike => spike.Waveform.Channels.Contains(channel))
                    .Sum(spike => 0.1 * Spike(channel, (sample - spike.Start - (length / 2.0)) / rateHz));
                var expected = detector.FilteredUv(sample)[channel] - subtracted;
                Assert.Equal(expected, snippet[slot][(int)(sample - first)], tolerance: 0.005 * (channel + 1));
            }
        }
    }

    [Theory]
    [InlineData(1)]
    [InlineData(6)]
    [InlineData(13)]
    public void Whitener_OfAnySize_MultipliesByTheInverseCholeskyFactor(int slots)
    {
        var random = new SeededRandom(slots);
        var mixing = Matrix<double>.Build.Dense(slots, 3 * slots, (_, _) => random.Gaussian());
        var covariance = mixing.TransposeAndMultiply(mixing);
        var inTime = Matrix<double>.Build.Dense(8, 8, (_, _) => random.Gaussian());
        var features = Matrix<double>.Build.Dense(slots, 8, (_, _) => random.Gaussian());

        var rows = Enumerable.Range(0, slots);
        float[] triangle = [.. rows.SelectMany(row => covariance.Row(row).Take(row + 1)).Select(value => (float)value)];
        Triangles.InvertCholeskyFactor(triangle, slots);
        var whitener = new Whitener(slots);
        whitener.Set([.. inTime.EnumerateColumns().Select(WaveformBasis.ToVector)], triangle, new float[slots]);
        var whitened = features.ToSingle().ToRowMajorArray();
        whitener.Apply(whitened, whitened);

        var expected = covariance.Cholesky().Factor.Inverse() * features * inTime.Transpose();
        Assert.All(expected.ToRowMajorArray().Zip(whitened), pair => Assert.Equal(pair.First, pair.Second, 1e-3));
    }

    [Fact]
    public void Project_ManyElectrodesAtOnce_GivesWhatEachGivesAlone()
    {
        var timing = new SpikeTiming(18_000);
        var basis = new WaveformBasis(timing, BandPass.Design(18_000, 300, 3000));
        var random = new SeededRandom(1);
        float[] values = [.. Enumerable.Range(0, 13 * 50).Select(_ => (float)random.Gaussian())];
        for (var trial = 0; trial < 100; trial++)
        {
            // Some of the windows reach past the ends of the rows.
            var trough = random.Uniform(-30, 70);
            var together = new float[8 * (1 + random.Below(13))];
            basis.Project(values, rowLength: 40, stride: 50, trough, together);
            foreach (var (row, features) in together.Chunk(8).Index())
            {
                float[] padded = [.. new float[100], .. values.AsSpan(50 * row, 40), .. new float[100]];
                var alone = new float[8];
                basis.Project(padded, padded.Length, stride: 0, 100 + trough, alone);
                Assert.InRange(TensorPrimitives.Distance(alone, features), 0, 1e-4);
            }
        }
    }

    [Fact]
    public void Pool_GivenMoreThanItHolds_KeepsTheLatestToWithinHalfAPercent()
    {
        var random = new SeededRandom(1);
        var store = new FeatureStore(channels: 1);
        FeaturePool[] pools = [.. Enumerable.Range(1, 5).Select(slots => new FeaturePool(store, 8 * slots))];
        foreach (var added in new[] { 500, 37, 192 })
        {
            // The pools fill side by side, from pages that they have given back and from several arrays.
            var given = pools.ToDictionary(pool => pool, _ => new List<float[]>());
            Array.ForEach(pools, pool => pool.Clear());
            foreach (var pool in Enumerable.Repeat(pools, added).SelectMany(all => all))
            {
                given[pool].Add([.. new float[pool.FeatureCount].Select(_ => (float)Math.Exp(5 * random.Gaussian()))]);
                pool.Add(given[pool][^1]);
            }

            foreach (var pool in pools)
            {
                var kept = new float[pool.Count * pool.FeatureCount];
                pool.CopyTo(kept);
                var expected = given[pool].TakeLast(FeaturePool.Capacity).SelectMany(spike => spike).Order().ToList();
                Assert.Equal(expected.Count, kept.Length);
                Assert.All(expected.Zip(kept.Order()), pair => Assert.Equal(1, pair.Second / pair.First, 0.004));
            }
        }
    }

    [Fact]
    public void Views_AddedReplacedAndRemoved_GiveTheProductsOfWhatWasPut()
    {
        var random = new SeededRandom(1);
        float[] Draw() => [.. Enumerable.Range(0, 40).Select(_ => (float)random.Gaussian())];
        var mean = new SlotRows(new SnippetLayout(Row), channel: 0, length: 8);
        var store = new FeatureStore(channels: 1);
        Template[] templates = [.. Enumerable.Range(0, 15).Select(_ => new Template(mean, 1, 0, store))];
        var views = new ChannelViews(featureCount: 40);
        var put = new Dictionary<Template, (float[] Features, float[] Slope)>();
        for (var step = 0; step < 200; step++)
        {
            var template = templates[random.Below(templates.Length)];
            if (random.Uniform() < 0.3 && put.Remove(template))
            {
                views.Remove(template);
            }
            else
            {
                put[template] = (Draw(), Draw());
                views.Put(template, put[template].Features.ToArray(), put[template].Slope.ToArray());
            }

            var spike = Draw();
            Assert.Equal(put.Count, views.Count);
            foreach (var (other, (features, slope)) in put)
            {
                var along = TensorPrimitives.Dot(spike, features);
                var slopeShare = TensorPrimitives.Dot(slope, features) / TensorPrimitives.SumOfSquares(features);
                var found = views.Compare(views.IndexOf(other), spike);
                Assert.Equal(along, found.AlongTemplate, 0.1);
                Assert.Equal(TensorPrimitives.Dot(spike, slope) - (slopeShare * along), found.AlongSlope, 0.1);
            }
        }
    }

    /// <summary>A trough with a peak on either side, which is larger on later channels.</summary>
    private static double Spike(int channel, double seconds)
    {
        var widths = seconds / 0.2e-3;
        return -(channel + 1) * (1 - (widths * widths)) * Math.Exp(-widths * widths / 2);
    }

    private static void Fill(SlotRows rows, int rateHz, double troughSample)
    {
        foreach (var (slot, channel) in rows.Channels.ToArray().Index())
        {
            for (var sample = 0; sample < rows.Length; sample++)
                rows[slot][sample] = (float)Spike(channel, (sample - troughSample) / rateHz);
        }
    }
}
