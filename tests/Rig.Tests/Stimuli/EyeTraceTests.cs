using Rig.Core;
using Rig.Core.Generators;
using Rig.Stimuli.EyeMovements;

namespace Rig.Tests.Stimuli;

public sealed class EyeTraceTests
{
    private static readonly EyeTrace Ramp = new(
        "ramp",
        10,
        [.. Enumerable.Range(0, 10).Select(i => new Gaze(i, -2 * i))],
        [new(0, 3), new(4, 5), new(7, 10)],
        null
    );

    [Theory]
    [InlineData(-1, 0)]
    [InlineData(0.325, 3.25)]
    [InlineData(5, 9)]
    public void At_AnyTime_InterpolatesAndClamps(double seconds, double right) =>
        AssertGaze(right, -2 * right, Ramp.At(seconds));

    [Fact]
    public void JoinFixations_Always_DropsShortOnesAndJumps()
    {
        var joined = Ramp.JoinFixations(TimeSpan.FromMilliseconds(300));
        Assert.Equal(0.6, joined.Seconds);
        Assert.Equal(
            [1.5, 2, 7, 7.5],
            new[] { 0.15, 0.29, 0.3, 0.35 }.Select(t => Math.Round(joined.At(t).RightPx, 9))
        );
        Assert.Contains(
            "longest lasts 300 ms",
            Assert.Throws<InputException>(() => Ramp.JoinFixations(TimeSpan.FromSeconds(1))).Cause
        );
    }

    [Theory]
    [InlineData("768,512\n778,507", 200)]
    [InlineData("Y;X\n512;768\n507;778", 200)]
    [InlineData("1 768 512\n1.002 778 507", 500)]
    [InlineData("x,y,pupil,time (ms)\n768,512,3,0\n778,507,3,4", 250)]
    public void Read_Table_MeasuresFromTheMiddle(string text, double hz)
    {
        using var folder = new TempFolder();
        var trace = Assert.Single(EyeTraces.Read(folder.Write("eye.csv", text)));
        Assert.Equal([new Gaze(0, 0), new Gaze(10, -5)], trace.Samples);
        Assert.Equal(hz, trace.SampleHz);
    }

    [Theory]
    [InlineData("0,1,1\n5,1,1\n10,1,1", "milliseconds")]
    [InlineData("0,1,1\n0.01,1,1\n0.02,1,1\n0.04,1,1", "even steps")]
    [InlineData("x,y,pupil\n1,1,1\n2,2,2", "t, x, y")]
    [InlineData("x (deg),y (deg)\n1,1\n2,2", "pixels")]
    public void Read_UnclearTable_IsRefused(string text, string cause)
    {
        using var folder = new TempFolder();
        Assert.Contains(
            cause,
            Assert.Throws<InputException>(() => EyeTraces.Read(folder.Write("eye.csv", text))).Cause
        );
    }

    [Fact]
    public void Read_DovesSelection_MatchesScipy()
    {
        var traces = EyeTraces.Read(TestData.Real("natural/dovesFEMstims20160826.mat"));
        Assert.Equal((161, 2522), (traces.Count, traces.Sum(trace => trace.Fixations.Count)));
        Assert.Equal(
            ("imk00031.iml", 5.2, new Fixation(153, 182)),
            (traces[0].ImageName, traces[0].Seconds, traces[0].Fixations[1])
        );
        AssertGaze(767.786549 - 768, 508.663875 - 512, traces[0].Samples[0]);
        AssertGaze(794.033643 - 768, 503.095765 - 512, traces[^1].Samples[1023]);
    }

    [Fact]
    public void Read_DovesImageFile_MatchesScipy()
    {
        var traces = EyeTraces.Read(TestData.Real("natural/imk00031.iml.mat"));
        Assert.Equal((29, "imk00031.iml"), (traces.Count, traces[0].ImageName));
        AssertGaze(511.786549 - 512, 380.663875 - 384, traces[0].Samples[0]);
        AssertGaze(710.490272 - 512, 143.771527 - 384, traces[^1].Samples[1023]);
    }

    [Fact]
    public void FixationFinder_RealTraces_AgreesWithThePublishedFixations()
    {
        int same = 0,
            all = 0,
            count = 0;
        foreach (var trace in EyeTraces.Read(TestData.Real("natural/dovesFEMstims20160826.mat")))
        {
            var found = FixationFinder.Find(trace.Samples, trace.SampleHz);
            same += Enumerable.Range(0, trace.Samples.Count).Count(i => Covers(found, i) == Covers(trace.Fixations, i));
            (all, count) = (all + trace.Samples.Count, count + found.Count);
        }
        TestContext.Current.TestOutputHelper!.WriteLine($"{count} fixations; {(double)same / all:P1} of samples agree");
        Assert.InRange((double)same / all, 0.9, 1);
        Assert.InRange(count, 2522 * 0.9, 2522 * 1.1);

        static bool Covers(IEnumerable<Fixation> fixations, int i) => fixations.Any(f => f.Start <= i && i < f.End);
    }

    [Fact]
    public void Synthetic_Seeded_RepeatsAndStaysInReach()
    {
        var trace = EyeTraces.Synthetic(TimeSpan.FromSeconds(30), new SeededRandom(3), 100);
        Assert.StartsWith("synthetic", trace.Name);
        Assert.Equal(30, trace.Seconds);
        Assert.InRange(trace.Samples.Max(gaze => Math.Max(Math.Abs(gaze.RightPx), Math.Abs(gaze.DownPx))), 90, 100);
        Assert.InRange(trace.Fixations.Count / trace.Seconds, 2, 4);
        Assert.Equal(trace.Samples, EyeTraces.Synthetic(TimeSpan.FromSeconds(30), new SeededRandom(3), 100).Samples);
    }

    private static void AssertGaze(double right, double down, Gaze gaze)
    {
        Assert.Equal(right, gaze.RightPx, 1e-6);
        Assert.Equal(down, gaze.DownPx, 1e-6);
    }
}
