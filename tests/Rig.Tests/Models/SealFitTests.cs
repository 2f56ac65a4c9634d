using Rig.Core.Generators;
using Rig.Models;
using Rig.Models.Electrodes;

namespace Rig.Tests.Models;

public sealed class SealFitTests
{
    private const int PulseSamples = 1500;
    private const double RateHz = 50_000;

    [Theory]
    [InlineData(10, 500, 33)]
    [InlineData(25, 100, 60)]
    public void Of_AModelCell_GivesItsParts(double accessMohm, double inputMohm, double capacitancePf)
    {
        var (tauMs, steadyPa) = (
            capacitancePf / ((1000 / accessMohm) + (1000 / inputMohm)),
            10_000 / (accessMohm + inputMohm)
        );
        double Transient(int sample) =>
            ((10_000 / accessMohm) - steadyPa) * Math.Exp(-1000 * (sample + 0.5) / RateHz / tauMs);
        var seal = SealFit
            .Of(
                Noisy(i => i < PulseSamples ? steadyPa + Transient(i) : -Transient(i - PulseSamples)),
                PulseSamples,
                10,
                RateHz,
                wholeCell: true
            )
            .Value!;
        Assert.Equal(accessMohm, seal.AccessMohm!.Value.Value, 0.02 * accessMohm);
        Assert.Equal(inputMohm, seal.InputMohm!.Value.Value, 0.02 * inputMohm);
        Assert.Equal(capacitancePf, seal.CapacitancePf!.Value.Value, 0.02 * capacitancePf);
        Assert.Equal(-40, seal.HoldingPa, 0.5);
    }

    [Fact]
    public void Of_APlainResistor_FindsNoMembrane() =>
        Assert.Equal(
            Verdict.TooLittleData,
            SealFit.Of(Noisy(i => i < PulseSamples ? 2000 : 0), PulseSamples, 10, RateHz, wholeCell: true).Verdict
        );

    [Fact]
    public void Of_NoiseAlone_IsNoResponse() =>
        Assert.Equal(Verdict.NoResponse, SealFit.Of(Noisy(_ => 0), PulseSamples, 10, RateHz, wholeCell: false).Verdict);

    private static float[] Noisy(Func<int, double> cyclePa)
    {
        var random = new SeededRandom(1);
        return
        [
            .. Enumerable
                .Range(0, 20 * PulseSamples)
                .Select(i => (float)(cyclePa(i % (2 * PulseSamples)) - 40 + (3 * random.Gaussian()))),
        ];
    }
}
