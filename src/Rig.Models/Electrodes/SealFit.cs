using MathNet.Numerics.LinearRegression;
using MathNet.Numerics.Statistics;

namespace Rig.Models.Electrodes;

/// <summary>What voltage pulses tell of a pipette, and of the cell behind it.</summary>
/// <param name="TotalMohm">From the steady current: the seal on an intact cell, or access plus input resistance.</param>
/// <param name="HoldingPa">The current between pulses.</param>
public sealed record Seal(Estimate TotalMohm, double HoldingPa)
{
    /// <summary>Null, like the others below, unless the pulses charged a membrane.</summary>
    public Estimate? AccessMohm { get; init; }

    public Estimate? InputMohm { get; init; }

    public Estimate? CapacitancePf { get; init; }
}

/// <summary>
/// Fits an access resistance in series with a membrane. It rests on the transient's charge and decay, and not on its peak,
/// which the amplifier's filter blunts.
/// </summary>
public static class SealFit
{
    private const int LeastPulses = 3;
    private const int LeastSamples = 20;

    /// <param name="currentPa">Whole cycles, each the pulse and then as long at the holding potential.</param>
    /// <param name="wholeCell">Also fits the membrane's transient.</param>
    public static Fit<Seal> Of(
        ReadOnlySpan<float> currentPa,
        int pulseSamples,
        double pulseMv,
        double sampleRateHz,
        bool wholeCell
    )
    {
        var pulses = pulseSamples < LeastSamples ? 0 : currentPa.Length / (2 * pulseSamples);
        if (pulses < LeastPulses)
            return Fit.TooLittleData<Seal>($"it needs at least {LeastPulses} pulses of {LeastSamples} samples");
        // Each pulse's two edges mirror each other, so their difference holds twice the step response, and no holding current.
        var (edges, holdingPa) = (new double[pulses][], 0.0);
        for (var pulse = 0; pulse < pulses; pulse++)
        {
            var cycle = currentPa.Slice(2 * pulse * pulseSamples, 2 * pulseSamples);
            edges[pulse] = new double[pulseSamples];
            for (var i = 0; i < pulseSamples; i++)
                edges[pulse][i] = (cycle[i] - cycle[pulseSamples + i]) / (2 * pulseMv);
            holdingPa += cycle[^(pulseSamples / 2)..].ToArray().Average() / pulses;
        }
        double[] sum = [.. Enumerable.Range(0, pulseSamples).Select(i => edges.Sum(edge => edge[i]))];
        var all = Circuit([.. sum.Select(value => value / pulses)], 1000 / sampleRateHz);
        var leftOut = Array.ConvertAll(edges, edge =>
            Circuit([.. sum.Select((value, i) => (value - edge[i]) / (pulses - 1))], 1000 / sampleRateHz)
        );
        Estimate Jackknife(Func<Parts, double> part) =>
            new(part(all), leftOut.Select(part).PopulationStandardDeviation() * Math.Sqrt(pulses - 1))
            {
                DegreesOfFreedom = pulses - 1,
            };

        if (!(Jackknife(parts => parts.TotalNs).Lower95 > 0))
            return Fit.NoResponse<Seal>("the pulses drive no current that shows above the noise");
        var seal = new Seal(Jackknife(parts => 1000 / parts.TotalNs), holdingPa);
        if (!wholeCell)
            return Fit.Good(seal, $"seal {seal.TotalMohm.Value:0} MΩ");
        var (access, input) = (
            Jackknife(parts => 1000 / parts.AccessNs),
            Jackknife(parts => (1000 / parts.TotalNs) - (1000 / parts.AccessNs))
        );
        var capacitance = Jackknife(parts => parts.CapacitancePf);
        return access.Lower95 > 0 && input.Value > 0 && capacitance.Lower95 > 0
            ? Fit.Good(
                seal with
                {
                    AccessMohm = access,
                    InputMohm = input,
                    CapacitancePf = capacitance,
                },
                $"access {access.Value:0.0} MΩ, input {input.Value:0} MΩ, {capacitance.Value:0.0} pF"
            )
            : Fit.TooLittleData<Seal>(
                $"{seal.TotalMohm.Value:0} MΩ in all, but no membrane's transient shows, or it is too fast or too slow for the pulses"
            );
    }

    /// <param name="edge">The step response in nS, less half its steady value.</param>
    private static Parts Circuit(double[] edge, double stepMs)
    {
        var half = edge.Length / 2;
        var steady = edge[half..].Average();
        double[] transient = [.. edge[..half].Select(value => value - steady)];
        var (totalNs, peak) = (2 * steady, transient.Max());
        // The decay is taken from below the filter's rounded peak down to where noise begins to matter.
        var decay = transient
            .Index()
            .Skip(Array.IndexOf(transient, peak) + 1)
            .SkipWhile(point => point.Item > 0.8 * peak)
            .TakeWhile(point => point.Item > 0.1 * peak)
            .ToList();
        if (decay.Count < 2 || decay[^1].Index > half / 2)
            return new Parts(totalNs, double.NaN, double.NaN);
        var tauMs =
            -stepMs
            / SimpleRegression
                .Fit([.. decay.Select(point => (double)point.Index)], [.. decay.Select(point => Math.Log(point.Item))])
                .B;
        // Until the step gets through the filter, the steady current is not yet there to be subtracted.
        var delay = Array.FindIndex(transient, value => value > peak / 2);
        var chargePf = stepMs * (transient.Sum() + (delay * totalNs));
        var accessNs = (chargePf / tauMs) + totalNs;
        return new Parts(totalNs, accessNs, tauMs * accessNs * accessNs / (accessNs - totalNs));
    }

    private readonly record struct Parts(double TotalNs, double AccessNs, double CapacitancePf);
}
