namespace Rig.Signals.Sorting;

/// <summary>The evidence on how many of a template's spikes are false or missed. Old evidence fades.</summary>
internal sealed class SpikeErrors
{
    /// <summary>Errors are rare, so the sums are over about this many spikes.</summary>
    private const double MemorySpikes = 2000;

    private double falseSpikes;
    private double missedSpikes;
    private double marginalSpikes;
    private double violations;
    private double violationsByChance;

    /// <summary>How many spikes the shares rest on.</summary>
    public double Spikes { get; private set; }

    /// <summary>The share of its spikes that, by their waveforms, are another template's or noise.</summary>
    public double FalseShare => Spikes > 0 ? falseSpikes / Spikes : 0;

    /// <summary>The share of its cell's detected spikes that, by their waveforms, went elsewhere.</summary>
    public double MissedShare => missedSpikes > 0 ? missedSpikes / (missedSpikes + Spikes - falseSpikes) : 0;

    /// <summary>The share of its spikes that were only just deep enough to be found.</summary>
    public double MarginalShare => Spikes > 0 ? marginalSpikes / Spikes : 0;

    /// <summary>The share of its spikes that, by their intervals, must be other cells'.</summary>
    /// <remarks>
    /// If a share c is another cell's, violations come 2c(1 − c) times as often as they would with no refractory
    /// period. One standard deviation is first taken off their count, so that a single one condemns no unit.
    /// </remarks>
    public double RefractoryShare
    {
        get
        {
            var surelyViolations = Math.Max(0, violations - Math.Sqrt(violations));
            var ratio = surelyViolations / Math.Max(violationsByChance, 1);
            return (1 - Math.Sqrt(Math.Max(0, 1 - (2 * ratio)))) / 2;
        }
    }

    /// <summary>Evidence as if this many spikes had shown these shares.</summary>
    public static SpikeErrors Assumed(double spikes, double missedShare, double falseShare) =>
        new()
        {
            Spikes = spikes,
            falseSpikes = falseShare * spikes,
            missedSpikes = spikes * (1 - falseShare) * missedShare / Math.Max(1 - missedShare, 1 / MemorySpikes),
        };

    /// <summary>Counts a spike.</summary>
    /// <param name="probability">How likely it is to be this template's.</param>
    /// <param name="isViolation">It came within the refractory period of the one before.</param>
    /// <param name="violationChance">How likely that would have been with no refractory period.</param>
    public void Count(float probability, bool isViolation, double violationChance)
    {
        const double KeptShare = 1 - (1 / MemorySpikes);
        Spikes = (KeptShare * Spikes) + 1;
        falseSpikes = (KeptShare * falseSpikes) + 1 - probability;
        missedSpikes *= KeptShare;
        marginalSpikes *= KeptShare;
        violations = (KeptShare * violations) + (isViolation ? 1 : 0);
        violationsByChance = (KeptShare * violationsByChance) + violationChance;
    }

    /// <summary>Notes that the spike which was counted last was only just deep enough to be found.</summary>
    public void CountMarginal() => marginalSpikes++;

    /// <summary>Counts an event that went elsewhere, and that is this template's with some probability.</summary>
    public void CountPossibleMiss(float probability) => missedSpikes += probability;
}
