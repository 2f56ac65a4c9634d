using Rig.Core.Generators;

namespace Rig.Models.Flicker;

/// <summary>The five criteria by which Shahidi et al. 2025 keep a unit.</summary>
/// <param name="Reliability">Variance of the PSTH of half the frozen trials that the other half's explains; null without two trials.</param>
/// <param name="Drift">The difference in rate between the first and last 30% of the time, over the mean rate.</param>
/// <param name="LeftSlopeShare">sL / (|sL| + |sR|), for lines through the two halves of the nonlinearity; below −0.2 it is U-shaped.</param>
/// <param name="HeldOutShare">Held-out over training bits per spike, for the model in which that is lowest.</param>
public sealed record UnitSelection(
    double RateHz,
    double? Reliability,
    double Drift,
    double LeftSlopeShare,
    double HeldOutShare
)
{
    private const int Divisions = 20;

    public bool OnOff => LeftSlopeShare < -0.2;

    public static UnitSelection Of(FlickerData data, FlickerFit fit)
    {
        var (mean, part) = (data.Counts.Average(), Math.Max(1, (int)(0.3 * data.Counts.Length)));
        var drift = Math.Abs(data.Counts.Take(part).Average() - data.Counts.TakeLast(part).Average()) / mean;
        var share = fit.Models.Min(scored =>
            scored.TrainingBitsPerSpike > 0 ? scored.BitsPerSpike.Value / scored.TrainingBitsPerSpike : 0
        );
        var inputs = fit[FlickerKind.Ln].Model.Excitation.Filtered(data.Stimulus);
        return new UnitSelection(
            mean / data.BinSeconds,
            ReliabilityOf(data.FrozenTrials(data.Counts)),
            drift,
            LeftSlopeShareOf(inputs, data.Counts),
            share
        );
    }

    /// <summary>The criteria that the unit fails; none if it is kept.</summary>
    /// <param name="lowestRateHz">The paper has 5 for mouse and marmoset, and 2 for axolotl.</param>
    public IEnumerable<string> Failures(double lowestRateHz) =>
        new (bool Fails, string Name)[]
        {
            (RateHz <= lowestRateHz, "low rate"),
            (Reliability <= 0.5, "unreliable"),
            (Drift >= 0.5, "drifting"),
            (OnOff, "ON-OFF"),
            (HeldOutShare < 0.6, "overfitted"),
        }
            .Where(criterion => criterion.Fails)
            .Select(criterion => criterion.Name);

    internal static double? ReliabilityOf(double[][] trials)
    {
        var (random, half) = (new SeededRandom(1), trials.Length / 2);
        return half == 0
            ? null
            : Enumerable
                .Range(0, Divisions)
                .Select(_ => random.Shuffled(trials))
                .Average(order =>
                    SpikeScores.ExplainedVariance(SpikeScores.Psth(order[..half]), SpikeScores.Psth(order[^half..]))
                    ?? 0
                );
    }

    /// <summary>The fitted nonlinearity can only rise, so the lines are fitted to the counts themselves.</summary>
    internal static double LeftSlopeShareOf(double[] inputs, double[] counts)
    {
        double Slope(int sign)
        {
            var side = inputs.Zip(counts).Where(bin => Math.Sign(bin.First) == sign).ToArray();
            return side.Length < 2
                ? 0
                : MathNet.Numerics.Fit.Line([.. side.Select(bin => bin.First)], [.. side.Select(bin => bin.Second)]).B;
        }
        double left = Slope(-1),
            total = Math.Abs(left) + Math.Abs(Slope(1));
        return total > 0 ? left / total : 0;
    }
}
