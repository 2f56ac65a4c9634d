using Rig.Core;
using Rig.Experiments.Analyses;

namespace Rig.Experiments.Searches;

/// <summary>Sorts a search's trials into those that it may steer by and those that it must leave out.</summary>
/// <remarks>
/// The trials that count are all of one group and at one place, and none has a fault. When that can no longer be so,
/// they are all given up, and the search starts again.
/// </remarks>
/// <param name="units">A fault of a channel spoils a trial only if it concerns all of these.</param>
internal sealed class SearchTrials(IReadOnlyList<int> units)
{
    private readonly SortedDictionary<TrialFaults, int> leftOutByCause = [];

    /// <summary>Every trial that was shown, in order.</summary>
    public List<Trial> Shown { get; } = [];

    /// <summary>Those that count, in order.</summary>
    public List<Trial> Counted { get; } = [];

    /// <summary>How far the operator had moved the trials that count, in µm.</summary>
    public PointUm MovedBy { get; private set; }

    /// <summary>What spoils a trial for the whole search.</summary>
    public TrialFaults FaultsOf(Trial trial)
    {
        var isSoundForSome = units.Count == 0 || units.Any(unit => trial.FaultsOf(unit) == TrialFaults.None);
        return isSoundForSome ? trial.Faults : trial.FaultsOf(units[0]);
    }

    /// <summary>What has come to spoil the trials that count since they were shown, such as a rejection.</summary>
    public TrialFaults LateFaults() => Counted.Aggregate(TrialFaults.None, (faults, trial) => faults | FaultsOf(trial));

    /// <summary>Whether a sound trial is of another group or at another place than those that count.</summary>
    public TrialFaults ChangeAt(Trial trial)
    {
        if (Counted.Count > 0 && trial.Group != Counted[0].Group)
            return TrialFaults.GroupChanged;
        return trial.MovedBy == MovedBy ? TrialFaults.None : TrialFaults.Moved;
    }

    /// <summary>Keeps a trial, which counts if it has no faults.</summary>
    public void Add(Trial trial, TrialFaults faults)
    {
        Shown.Add(trial);
        if (faults == TrialFaults.None)
            Counted.Add(trial);
        else
            LeaveOut(1, faults);
    }

    /// <summary>Leaves out all the trials that have counted so far, and goes on at the latest one's place.</summary>
    public void GiveUp(TrialFaults cause)
    {
        LeaveOut(Counted.Count, cause);
        Counted.Clear();
        MovedBy = Shown[^1].MovedBy;
    }

    /// <summary>Says in some findings how many trials were left out, and why.</summary>
    public void NoteIn(Findings findings)
    {
        foreach (var (cause, trials) in leftOutByCause)
            findings.NoteLeftOut(Phrase(trials, cause));

        foreach (var unit in units)
        {
            var byCause = Counted.CountBy(trial => trial.FaultsOf(unit).First());
            foreach (var (cause, trials) in byCause.Where(count => count.Key != TrialFaults.None))
                findings.NoteLeftOut(Phrase(trials, cause), unit);
        }
    }

    private string Phrase(int trials, TrialFaults cause) =>
        $"{trials} of {Shown.Count} trials were left out {cause.Why()}";

    private void LeaveOut(int trials, TrialFaults faults)
    {
        if (trials > 0)
            leftOutByCause[faults.First()] = leftOutByCause.GetValueOrDefault(faults.First()) + trials;
    }
}
