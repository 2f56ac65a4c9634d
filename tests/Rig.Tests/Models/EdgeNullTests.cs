using System.Numerics;
using MathNet.Numerics;
using Rig.Models;
using Rig.Models.Gratings;
using Rig.Models.Searches;

namespace Rig.Tests.Models;

public class EdgeNullTests
{
    private const double NullUm = 37;
    private const double SigmaUm = 50;

    private static readonly Complex Amplitude = Complex.FromPolarCoordinates(magnitude: 40, phase: 2);

    [Fact]
    public void Of_GaussianField_GivesItsCentreSizeAndAmplitude()
    {
        var found = EdgeNull.Of(ProbesOf(Amplitude), fromUm: -300, toUm: 300).Value!;

        Assert.Equal(NullUm, found.PositionUm.Value, tolerance: 2);
        Assert.InRange(found.PositionUm.StandardError, 0.5, 5);
        Assert.Equal(SigmaUm, found.SigmaUm, tolerance: 8);
        Assert.Equal(Amplitude.Magnitude, found.InPhase(Amplitude), tolerance: 0.1);
        Assert.Equal(Amplitude.Magnitude, found.At(edgeUm: -300), tolerance: 3);
        Assert.True(found.Bracketed);
    }

    [Fact]
    public void Of_NoF1OrTooFewEdges_GivesNoNull()
    {
        Assert.Equal(Verdict.NoResponse, EdgeNull.Of(ProbesOf(Complex.Zero), fromUm: -300, toUm: 300).Verdict);
        Assert.Equal(Verdict.TooLittleData, EdgeNull.Of(ProbesOf(Amplitude)[..2], fromUm: -300, toUm: 300).Verdict);
    }

    [Theory]
    [InlineData(double.NaN, 1, 1)]
    [InlineData(0, double.NaN, 1)]
    [InlineData(0, 1, double.NaN)]
    [InlineData(0, double.PositiveInfinity, 1)]
    public void Of_ProbeIsNotFinite_GivesNoNull(double edgeUm, double f1, double error)
    {
        EdgeProbe[] probes = [.. ProbesOf(Amplitude), new(edgeUm, new Harmonic(f1, error, Cycles: 8))];

        var fit = EdgeNull.Of(probes, fromUm: -300, toUm: 300);

        Assert.Equal(Verdict.TooLittleData, fit.Verdict);
        Assert.Contains("not finite", fit.Reason);
    }

    [Theory]
    [InlineData(double.NaN, 300)]
    [InlineData(300, -300)]
    public void Of_RangeHoldsNoPlace_GivesNoNull(double fromUm, double toUm) =>
        Assert.Equal(Verdict.TooLittleData, EdgeNull.Of(ProbesOf(Amplitude), fromUm, toUm).Verdict);

    private static EdgeProbe[] ProbesOf(Complex amplitude) =>
        Array.ConvertAll<double, EdgeProbe>([-200, -50, 0, 25, 50, 100, 200], edgeUm =>
        {
            var excess = SpecialFunctions.Erf((NullUm - edgeUm) / (SigmaUm * Math.Sqrt(2)));
            return new EdgeProbe(edgeUm, new Harmonic(amplitude * excess, StandardError: 1, Cycles: 8));
        });
}
