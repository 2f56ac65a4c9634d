using Rig.Core;
using Rig.Core.Files;
using Rig.Stimuli.Calibration;

namespace Rig.Tests.Stimuli;

public sealed class LightCalibrationTests : IDisposable
{
    private static readonly string Sample = TestData.InRepository("tests/Rig.Tests/Samples/light-calibration-v1.json");
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Read_FormatVersion1_GivesTheRatesWorkedByHand()
    {
        // 1 mW/m² at 500 nm is 2517 photons/µm²/s.
        var calibration = LightCalibration.Read(Sample);
        Assert.Equal(2517 * 0.5, calibration.Through([]).RstarPerS["rod"], 0.1);
        Assert.Equal(2.517 * 0.2 * 0.5, calibration.Through(calibration.Filters).RstarPerS["m"], 1e-4);
        Assert.Equal(0.001, calibration.Through(calibration.Filters).MwPerM2, 1e-12);
    }

    [Theory]
    [InlineData("\"format_version\": 1", "\"format_version\": 2", "update Rig")]
    [InlineData("[3, 2, 1]", "[3, 2]", "1 or 3 optical densities")]
    [InlineData("[0, 1, 0]", "[0, null, 0]", "must hold some light")]
    [InlineData("nd2", "ND1", "a name of its own")]
    public void Read_SpoiltFile_IsRefused(string good, string bad, string cause)
    {
        var path = folder.Write("light.json", File.ReadAllText(Sample).Replace(good, bad));
        Assert.Contains(cause, Assert.Throws<InputException>(() => LightCalibration.Read(path)).Cause);
    }

    [Theory]
    [InlineData("mouse-m-cone.txt", 508)]
    [InlineData("mouse-s-cone.txt", 360)]
    public void Pigment_A1_MatchesALabsCurve(string file, double peakNm)
    {
        var curve = NumberTable.Read(TestData.Real($"calibration/{file}"));
        Assert.True(curve.Rows > 100, $"The curve has only {curve.Rows} rows.");
        Assert.All(Enumerable.Range(0, curve.Rows), row =>
            Assert.Equal(curve[row, 1], new Pigment(peakNm).At(curve[row, 0]), 1e-5)
        );
    }

    [Theory]
    [InlineData(390, 0.3805)]
    [InlineData(520, 0.4663)]
    [InlineData(605, 0.9998)]
    [InlineData(700, 0.1626)]
    public void Pigment_A2_MatchesThePublishedFormula(double nm, double expected) =>
        Assert.Equal(expected, new Pigment(605, Chromophore.A2).At(nm), 1e-4);

    [Fact]
    public void Spectrum_FallingWavelengthsAndNegatives_AreSortedAndClipped()
    {
        var spectrum = Spectrum.Read(folder.Write("s.txt", "600 4\n500 2\n400 -2"));
        Assert.Equal((0, 1, 3, 4), (spectrum.At(300), spectrum.At(450), spectrum.At(550), spectrum.At(700)));
    }

    [Theory]
    [InlineData("0.4 1\n0.5 1", "must be in nm")]
    [InlineData("400 1\n500 1\n450 1", "all rise or all fall")]
    [InlineData("400 -1\n500 0", "no value is above 0")]
    [InlineData("400 1", "at least two rows")]
    public void Spectrum_BadFile_IsRefused(string text, string cause) =>
        Assert.Contains(cause, Assert.Throws<InputException>(() => Spectrum.Read(folder.Write("s.txt", text))).Cause);
}
