namespace Rig.Experiments.Searches;

/// <summary>The sums that fit imbalance = gain × excess by weighted least squares.</summary>
internal struct GainSums
{
    private double products;
    private double precision;

    /// <summary>The gain that fits best; 0 if there was no excess.</summary>
    public readonly double Gain => precision > 0 ? products / precision : 0;

    /// <summary>Twice the log-likelihood ratio of that gain against no response.</summary>
    public readonly double Evidence => Gain * products;

    /// <summary>Takes an imbalance, and the excess of the field that its pair would have had.</summary>
    public void Add(Imbalance imbalance, double excess)
    {
        var weightedExcess = excess / imbalance.Variance;
        products += weightedExcess * imbalance.Value;
        precision += weightedExcess * excess;
    }

    /// <summary>The likelihood ratio against no response, averaged over a normal distribution of gains.</summary>
    /// <param name="mean">The mean of the gains.</param>
    /// <param name="spread">Their SD.</param>
    /// <param name="logScale">The ratio is divided by the exponential of this, to keep it in range.</param>
    public readonly double Likelihood(double mean, double spread, double logScale)
    {
        var widening = 1 + (spread * spread * precision);
        var distance = Gain - mean;
        var misfit = distance * distance * precision / widening;
        return Math.Exp(((Evidence - misfit) / 2) - logScale) / Math.Sqrt(widening);
    }
}
