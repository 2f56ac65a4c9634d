using System.Numerics;

namespace Rig.Experiments.Searches;

/// <summary>The sums that fit F1 = gain × model by weighted least squares.</summary>
/// <param name="Products">Of each F1 with the conjugate of its model, over its variance.</param>
/// <param name="Precision">The inverse of the variance of each part of the gain.</param>
internal readonly record struct GainSums(Complex Products, double Precision)
{
    /// <summary>The gain that fits best. Its phase takes in the cell's latency and polarity.</summary>
    public Complex Gain => Precision > 0 ? Products / Precision : 0;

    /// <summary>Twice the log-likelihood ratio of that gain against no response.</summary>
    public double Evidence => (Gain * Complex.Conjugate(Products)).Real;

    /// <summary>Sums some readings, given the F1 that each probe would draw with a gain of 1.</summary>
    public static GainSums Of(List<Reading> readings, Func<Probe, Complex> model)
    {
        var products = Complex.Zero;
        var precision = 0.0;
        foreach (var reading in readings)
        {
            var expected = model(reading.Probe);
            var weighted = Complex.Conjugate(expected) / reading.Variance;
            products += weighted * reading.F1;
            precision += (weighted * expected).Real;
        }
        return new GainSums(products, precision);
    }

    /// <summary>The sums with a normal prior for the gain, which has this mean and this SD in each part.</summary>
    public GainSums WithPrior(Complex mean, double spread) =>
        new(Products + (mean / (spread * spread)), Precision + (1 / (spread * spread)));

    /// <summary>The log-likelihood integrated over all gains, less a constant.</summary>
    public double LogLikelihood() => (Evidence / 2) - Math.Log(Precision);
}
