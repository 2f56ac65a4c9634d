using Rig.Models;

namespace Rig.Experiments.Searches;

/// <summary>A posterior over a list of candidates.</summary>
/// <typeparam name="T">A candidate, such as a place.</typeparam>
internal sealed class GridPosterior<T>
{
    private readonly List<T> candidates;
    private readonly List<double> chances;

    /// <summary>Weighs each candidate by the logarithm of its density, which may be off by any constant.</summary>
    public GridPosterior(List<T> candidates, Func<T, double> logDensityOf)
    {
        this.candidates = candidates;
        var logDensities = candidates.ConvertAll(candidate => logDensityOf(candidate));
        var greatest = logDensities.Max();
        var weights = logDensities.ConvertAll(logDensity => Math.Exp(logDensity - greatest));
        var total = weights.Sum();
        chances = weights.ConvertAll(weight => weight / total);
        LogTotal = greatest + Math.Log(total);
    }

    /// <summary>The logarithm of the sum of the densities.</summary>
    public double LogTotal { get; }

    /// <summary>The likeliest candidate.</summary>
    public T Best() => candidates[chances.IndexOf(chances.Max())];

    /// <summary>The posterior mean of some quantity.</summary>
    public double Mean(Func<T, double> quantity) =>
        candidates.Zip(chances, (candidate, chance) => chance * quantity(candidate)).Sum();

    /// <summary>The posterior mean and SD of a quantity whose candidates lie a step apart.</summary>
    public Estimate EstimateOf(Func<T, double> quantity, double step)
    {
        // The second term is the variance within one step.
        var mean = Mean(quantity);
        var variance = Mean(candidate => Math.Pow(quantity(candidate) - mean, 2)) + (step * step / 12);
        return new Estimate(mean, Math.Sqrt(variance));
    }
}
