using Rig.Core.Plugins;
using Rig.Recordings.Days;
using Rig.Recordings.Results;

namespace Rig.Experiments.Running;

/// <summary>Fits the runs of one protocol on one cell together, within each group.</summary>
/// <remarks>
/// The cell's steps are taken in order of time. Each joins the first set with all of whose steps it agrees, by the
/// rules of <see cref="PoolCandidate"/>. A set in which some group has more than one step is a pool, and its trials go
/// through the same selection and the same analysis as those of a single step. Only one pool's spikes are in memory at
/// a time.
/// </remarks>
/// <param name="analyser">Knows the protocols and analyses, and is told of progress and failures.</param>
/// <param name="registry">The protocols that the recordings may name.</param>
public sealed class RunPooler(RecordingAnalyser analyser, Registry registry)
{
    private readonly StepRebuilder rebuilder = new(registry);

    /// <summary>Pools what may be pooled, and says why the rest was not. Nothing on disk changes.</summary>
    /// <param name="cell">The cell or placement, with the runs that are to be used.</param>
    /// <param name="cancel">Ends the fits early, with an exception.</param>
    public CellPools Pool(DayCell cell, CancellationToken cancel = default)
    {
        var candidates = cell.Runs.SelectMany(run => CandidatesOf(run, cancel)).ToList();
        var sets = new List<List<PoolCandidate>>();
        foreach (var candidate in candidates.Where(candidate => candidate.Refusal is null))
        {
            var set = sets.Find(set => set.TrueForAll(member => Agree(candidate, member)));
            if (set is null)
                sets.Add([candidate]);
            else
                set.Add(candidate);
        }

        var pools = new List<Pool>();
        var pooledSets = sets.FindAll(HasRepeatedGroup);
        foreach (var set in pooledSets)
        {
            analyser.Progress?.Invoke($"Pooling {set.Count} steps of {set[0].Step.Protocol} on cell {cell.Name}");
            pools.Add(new PoolFitter(analyser, cell, set, cancel).Fit(number: pools.Count + 1));
        }

        var leftOver = candidates.Except(pooledSets.SelectMany(set => set));
        var unpooled = leftOver.Select(candidate => new UnpooledStep(candidate.Step, WhyAlone(candidate, candidates)));
        return new CellPools(cell.Number, pools, [.. unpooled]);
    }

    private static bool Agree(PoolCandidate first, PoolCandidate second) =>
        first.Step.Protocol == second.Step.Protocol && first.ObstacleTo(second) is null;

    private static bool HasRepeatedGroup(List<PoolCandidate> set) =>
        set.SelectMany(member => member.Step.Groups).CountBy(group => group).Any(group => group.Value > 1);

    private static string WhyAlone(PoolCandidate candidate, List<PoolCandidate> all)
    {
        if (candidate.Refusal is { } refusal)
            return refusal;

        var others = all.FindAll(other => other != candidate && other.Step.Protocol == candidate.Step.Protocol);
        var inItsGroup = others.FindAll(candidate.SharesGroupWith);
        if (inItsGroup.Count == 0)
            return $"no other step of {candidate.Step.Protocol} is in its group";

        var obstacles = inItsGroup.Where(other => other.Refusal is null).Select(candidate.ObstacleTo);
        return obstacles.OfType<string>().FirstOrDefault() ?? "no other step in its group can be pooled with it";
    }

    private List<PoolCandidate> CandidatesOf(DayRun run, CancellationToken cancel)
    {
        cancel.ThrowIfCancellationRequested();
        var recording = run.Open();
        var steps = RecordedStep.ReadWithoutSpikes(recording);
        return steps.ConvertAll(step => new PoolCandidate(run, recording, step, rebuilder.Own(step)));
    }
}
