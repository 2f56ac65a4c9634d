using MathNet.Numerics.Statistics;
using Rig.Experiments.Analyses;

namespace Rig.Experiments.Searches;

/// <summary>Tells from a series of trials whether their cells have been lost.</summary>
/// <remarks>
/// The cells count as lost when they have been active and then do next to nothing for five seconds of trials. Activity
/// is the firing rate, or in voltage clamp the SD of the current over a trial.
/// </remarks>
/// <param name="frameHz">The display's frame rate.</param>
/// <param name="units">The cells are lost when all of these fall silent.</param>
internal sealed class CellWatch(double frameHz, IReadOnlyList<int> units)
{
    /// <summary>How long the cells must be silent.</summary>
    public const double SilenceSeconds = 5;

    /// <summary>A cell that fires more slowly than this may well be silent for a while.</summary>
    private const double LowestRateHz = 2;

    /// <summary>A current is never wholly still, so this share of its earlier SD counts as silence.</summary>
    private const double SilentShareOfCurrent = 0.1;
    private const double CurrentBinSeconds = 0.02;

    private readonly List<(double EndSeconds, double Activity)> history = [];
    private double seconds;
    private bool isCharge;

    /// <summary>Whether the trials so far end in silence, after activity.</summary>
    public bool AreLost
    {
        get
        {
            var byIsRecent = history.ToLookup(
                trial => trial.EndSeconds > seconds - SilenceSeconds,
                trial => trial.Activity
            );
            var recent = byIsRecent[true].ToList();
            var earlierMean = byIsRecent[false].DefaultIfEmpty().Average();

            if (isCharge)
                return recent.Count > 0 && recent.Max() < SilentShareOfCurrent * earlierMean;
            return earlierMean >= LowestRateHz && recent.Sum() == 0;
        }
    }

    /// <summary>Whether the units of an analysis were lost by the end of its trials.</summary>
    public static bool AreLostIn(TrialSet set)
    {
        var cells = new CellWatch(set.Screen.FrameHz, set.Units);
        foreach (var trial in set.Trials)
            cells.Add(trial);
        return cells.AreLost;
    }

    /// <summary>Takes the next trial, which must count for at least one of the units.</summary>
    public void Add(Trial trial)
    {
        var observed = units.Where(unit => trial.FaultsOf(unit) == TrialFaults.None).ToList();
        if (observed.Count == 0)
            return;

        seconds += trial.Epoch.Scene.Frames / frameHz;
        isCharge = trial.IsCharge(observed[0]);
        history.Add((seconds, ActivityIn(trial, observed)));
    }

    private double ActivityIn(Trial trial, List<int> observed)
    {
        if (isCharge)
            return trial.Course(CurrentBinSeconds, observed[0]).DefaultIfEmpty().PopulationStandardDeviation();

        var spikes = observed.Where(unit => trial.HasSpikes(unit)).Sum(unit => trial.SpikeTimes(unit).Count);
        return spikes / (trial.EndSeconds - trial.StartSeconds);
    }
}
