using MathNet.Numerics.Statistics;
using Rig.Core;
using Rig.Core.Generators;
using Rig.Stimuli.Noise;
using Rig.Stimuli.Scenes;
using Rig.Stimuli.Visuals;

namespace Rig.Tests.Stimuli;

public class NoiseTests
{
    [Fact]
    public void At_InAnyOrder_GivesTheSameFrames()
    {
        var random = new SeededRandom(1);
        for (var round = 0; round < 40; round++)
        {
            var pattern = new NoisePattern(
                1 + random.Below(40),
                1 + random.Below(20),
                10,
                1 + random.Below(3),
                1,
                (NoiseDistribution)random.Below(2),
                (NoiseGenerator)random.Below(2),
                -random.Below(1000),
                random.Below(4),
                random.Below(3),
                -5000
            );
            NoiseSequence forward = new(pattern),
                jumping = new(pattern);
            var frames = Enumerable.Range(0, 12).Select(update => forward.At(update).ToArray()).ToList();
            Assert.All(random.Shuffled(Enumerable.Range(0, 12)), update =>
                Assert.Equal(frames[update], jumping.At(update).ToArray())
            );
        }
    }

    [Theory]
    [InlineData(NoiseDistribution.Binary)]
    [InlineData(NoiseDistribution.Gaussian)]
    public void Counter_FarIntoTheSequence_IsWhite(NoiseDistribution distribution)
    {
        // With 120,000 checks, a mean or a correlation has a standard error of 0.003.
        var noise = new NoiseSequence(
            new NoisePattern(400, 300, 10, 1, 1, distribution, NoiseGenerator.Counter, 1, 0, 0, 0)
        );
        double[] Frame(int update) => [.. noise.At(update).ToArray().Select(value => (double)value)];
        double[] frame = Frame(2_000_000_000),
            next = Frame(2_000_000_001);
        Assert.Equal(0, frame.Mean(), 0.02);
        Assert.Equal(1, frame.StandardDeviation(), 0.02);
        Assert.Equal(0, Correlation.Pearson(frame, next), 0.02);
        Assert.All([1, 4, 64, 400], shift =>
            Assert.Equal(0, Correlation.Pearson(frame[shift..], frame[..^shift]), 0.02)
        );
    }

    [Fact]
    public void Compile_HoursOfNoise_StoresOnlyItsSeedAndRealSize()
    {
        var scene = Frames.Compile(new Checks(27, 30).For(TimeSpan.FromHours(10))).Scene;
        Assert.InRange(MessagePack.MessagePackSerializer.Serialize(scene).Length, 1, 1000);
        Assert.Equal(
            (30, 2),
            scene.Layers[0].Pattern is NoisePattern pattern ? (pattern.CellUm, pattern.Hold) : default
        );
    }

    [Fact]
    public void Seek_EveryKindOfLayer_AllocatesNothing()
    {
        var image = Rig.Stimuli.Images.DeadLeaves.Make(0, new SeededRandom(1), 32, 32);
        var scene = Frames.Prepare(
            new Stimulus(
                60.Seconds(),
                new Checks(20, 60) { Shifts = 2 },
                new Checks(20, 60) { Generator = NoiseGenerator.Ran1, FrozenUpdates = 5 },
                new Grating(90).Drifting(2),
                new Tiles(30, 1, 0).Within(99),
                new Picture(image, 5)
            )
        );
        for (var frame = 0; frame < 60; frame++)
            scene.Seek(frame, default);
        Assert.Equal(
            0,
            Allocations.Of(() =>
            {
                for (var frame = 60; frame < 3600; frame++)
                    scene.Seek(frame, default);
            })
        );
    }
}
