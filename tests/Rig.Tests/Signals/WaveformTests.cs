using System.Numerics.Tensors;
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
