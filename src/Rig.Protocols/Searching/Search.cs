using MathNet.Numerics.Statistics;
using Rig.Core;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Searches;

/// <summary>Why a search stopped.</summary>
public enum SearchOutcome
{
    Precise,
    TimeSpent,

    /// <summary>The operator took the answer as it stood.</summary>
    Accepted,
    NoResponse,
    CellLost,
}

/// <summary>What every search shares: its time, the watch on its cells, and its last word.</summary>
/// <param name="units">The cells are lost when all of these fall silent.</param>
internal sealed class Search(Experiment rig, double budgetSeconds, params IReadOnlyList<int> units)
{
    private const double SilenceSeconds = 5;
    private const double LeastRateHz = 2;

    private readonly List<(double EndSeconds, double Activity)> history = [];
    private readonly Acceptance acceptance = rig.BeginSearch();
    private bool isCharge;

    /// <summary>Stimulus time so far, with the background between stimuli.</summary>
    public double Seconds { get; private set; }

    public List<Trial> Trials { get; } = [];

    private bool IsLost
    {
        get
        {
            var recent = history.ToLookup(
                trial => trial.EndSeconds > Seconds - SilenceSeconds,
                trial => trial.Activity
            );
            var before = recent[false].DefaultIfEmpty().Average();
            return isCharge
                ? recent[true].Any() && recent[true].Max() < 0.1 * before
                : before >= LeastRateHz && recent[true].Sum() == 0;
        }
    }

    /// <summary>The unit asked for, or else the target, the clearest field or the first unit. It becomes the target.</summary>
    public static int Cell(Experiment rig, int? unit)
    {
        rig.MarkClosedLoop();
        if (rig.IsPreview)
            return (rig.Target = unit ?? rig.Target ?? 0).Value;
        var known = rig
            .Units.Select(each => each.Id)
            .Concat(rig.Amplifiers.Select(amplifier => amplifier.Unit))
            .ToList();
        if (unit is { } asked && !known.Contains(asked))
            throw new InputException(rig.Place, $"there is no good unit {asked}");
        rig.Target = unit
            ?? rig.Target
            ?? rig.Fields.OrderByDescending(field => field.Value.PeakZ)
                .Select(field => field.Key)
                .Concat(known)
                .Cast<int?>()
                .FirstOrDefault();
        return rig.Target ?? throw new InvalidOperationException($"{rig.Place}: no unit has been found to work on.");
    }

    /// <summary>In a preview: one typical stimulus, for its warnings and picture, and then the rest of the longest time.</summary>
    public async Task Rehearse(Stimulus typical)
    {
        rig.MarkClosedLoop();
        var left = rig.Screen.FramesIn(budgetSeconds.Seconds()) - (await rig.Present(typical)).Epoch.Scene.Frames;
        if (left > 0)
            await rig.Wait((left / rig.Screen.FrameHz).Seconds());
    }

    public async Task<Trial> Show(Stimulus stimulus) => Count(await rig.Present(stimulus));

    public Trial Count(Trial trial)
    {
        Seconds += trial.Epoch.Scene.Frames / rig.Screen.FrameHz;
        isCharge = trial.IsCharge(units[0]);
        history.Add(
            (
                Seconds,
                isCharge
                    ? trial.Course(0.02, units[0]).DefaultIfEmpty().PopulationStandardDeviation()
                    : units.Sum(unit => trial.SpikeTimes(unit).Count) / (trial.EndSeconds - trial.StartSeconds)
            )
        );
        Trials.Add(trial);
        return trial;
    }

    /// <summary>Null while the search should go on.</summary>
    /// <param name="nextSeconds">The length of what would come next, which must fit in the time.</param>
    public SearchOutcome? Outcome(bool precise, double nextSeconds, bool silent = false) =>
        IsLost ? SearchOutcome.CellLost
        : precise ? SearchOutcome.Precise
        : silent ? SearchOutcome.NoResponse
        : acceptance.IsAccepted ? SearchOutcome.Accepted
        : Seconds + nextSeconds > budgetSeconds + 1e-6 ? SearchOutcome.TimeSpent
        : null;

    /// <summary>Stores why the search stopped, and warns if it has no answer.</summary>
    /// <param name="answer">What it found, or why it found nothing.</param>
    public void Conclude(SearchOutcome outcome, bool answered, string answer, object? model = null)
    {
        var why = outcome switch
        {
            SearchOutcome.Precise => "The answer is precise enough",
            SearchOutcome.TimeSpent => "Its time is spent",
            SearchOutcome.Accepted => "The operator ended it",
            SearchOutcome.NoResponse => "There is no response",
            _ => "The cell is lost",
        };
        var reason =
            outcome == SearchOutcome.CellLost
                ? $"{why}: it has been silent for {SilenceSeconds} s."
                : $"{why}: {answer}.";
        rig.Choose($"Stop {rig.StepName} after {Seconds:0.#} s", reason, model, units.Count == 1 ? units[0] : null);
        if (!answered)
            rig.Warn(reason);
    }
}
