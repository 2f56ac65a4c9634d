using Rig.Experiments.Live;

namespace Rig.Experiments.Analyses;

/// <summary>Counts what one group's analysis was not given, and says so in its fits and figures.</summary>
/// <param name="totalTrials">The number of the group's trials, whether they count or not.</param>
/// <param name="isByTime">Whether the analysis loses stretches of a trial and not the whole of it.</param>
internal sealed class LeftOutTally(int totalTrials, bool isByTime)
{
    private static readonly TrialFaults[] CausesForAllUnits = [TrialFaults.LostSamples, TrialFaults.Moved];
    private static readonly TrialFaults[] CausesForOneUnit = [TrialFaults.DeadChannel, TrialFaults.Saturated];

    private readonly SortedDictionary<TrialFaults, int> trialsByCause = [];

    /// <summary>Counts a trial that was left out for every unit.</summary>
    public void Add(TrialFaults faults) =>
        trialsByCause[faults.First()] = trialsByCause.GetValueOrDefault(faults.First()) + 1;

    /// <summary>Adds to some findings what was left out of them, and why.</summary>
    /// <param name="findings">What the analysis made of the group.</param>
    /// <param name="counted">The trials that it was given for a unit with a sound channel.</param>
    /// <param name="units">The units that it was to analyse.</param>
    public void NoteIn(Findings findings, List<Trial> counted, IReadOnlyList<int> units)
    {
        foreach (var (cause, trials) in trialsByCause)
            findings.NoteLeftOut(TrialsPhrase(trials, cause));

        var timePhrases = isByTime ? TimePhrases(counted, CausesForAllUnits, unit: null) : [];
        var affected = ChannelSelection.AffectedUnits(counted, units);
        if (affected.Count > 0 || counted.Exists(trial => trial.HasGap))
            findings.ForgetLostTime();
        foreach (var phrase in timePhrases)
            findings.NoteLeftOut(phrase);

        foreach (var unit in affected)
        {
            foreach (
                var phrase in isByTime ? TimePhrases(counted, CausesForOneUnit, unit) : ChannelPhrases(counted, unit)
            )
                findings.NoteLeftOut(phrase, unit);
        }

        var unverified = counted.Count(trial => !trial.Verified);
        if (unverified > 0)
            findings.NoteInFits($"{unverified} of {totalTrials} trials have frames that no photodiode verified");
    }

    /// <summary>How many seconds each cause took, beyond what the causes before it had taken.</summary>
    private static List<string> TimePhrases(List<Trial> trials, TrialFaults[] causes, int? unit)
    {
        double SecondsTakenBy(TrialFaults taking) => trials.Sum(trial => SecondsLost(trial, taking, unit));

        // Other groups' time is no loss, since it goes to their own fits.
        var taking = TrialFaults.GroupChanged;
        var totalSeconds = trials.Sum(trial => trial.EndSeconds - trial.StartSeconds) - SecondsTakenBy(taking);
        if (unit is not null)
            taking = CausesForAllUnits.Aggregate(taking, (all, cause) => all | cause);

        var phrases = new List<string>();
        foreach (var cause in causes)
        {
            var seconds = SecondsTakenBy(taking | cause) - SecondsTakenBy(taking);
            taking |= cause;
            if (seconds >= 1 / trials.Select(trial => trial.SampleRateHz).DefaultIfEmpty(1).Max())
                phrases.Add($"{Rounded(seconds)} of {Rounded(totalSeconds)} s were left out {cause.Why()}");
        }
        return phrases;
    }

    private static string Rounded(double seconds) => seconds >= 10 ? $"{seconds:0}" : $"{seconds:G2}";

    private static double SecondsLost(Trial trial, TrialFaults causes, int? unit)
    {
        var stretches = unit is null ? trial.LostStretches : trial.LostStretches.Concat(trial.ChannelFaultsOf(unit));
        var caused = stretches.Where(stretch => (stretch.Cause & causes) != 0);
        return LostStretch.Covered(caused, trial.StartSample, trial.EndSample) / trial.SampleRateHz;
    }

    private List<string> ChannelPhrases(List<Trial> trials, int unit) =>
        [
            .. trials
                .CountBy(trial => trial.FaultsOf(unit).First())
                .Where(count => count.Key != TrialFaults.None)
                .Select(count => TrialsPhrase(count.Value, count.Key)),
        ];

    private string TrialsPhrase(int trials, TrialFaults cause) =>
        $"{trials} of {totalTrials} trials were left out {cause.Why()}";
}
