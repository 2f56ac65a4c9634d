using Rig.Experiments.Analyses;
using Rig.Experiments.Live;
using Rig.Recordings;
using Rig.Recordings.Days;
using Rig.Recordings.Log;
using Rig.Recordings.Results;
using Rig.Stimuli.Images;

namespace Rig.Experiments.Running;

/// <summary>Joins the trials of steps that may be pooled, and runs their analyses on them.</summary>
/// <remarks>
/// Each trial keeps its own run's history, and so its group, gaps and rejections. It also gets the merges of all the
/// cell's runs. The analyses build on what was known at the start of the last step.
/// </remarks>
internal sealed class PoolFitter
{
    private readonly RecordingAnalyser analyser;
    private readonly List<PoolCandidate> candidates;
    private readonly List<Member> members = [];
    private readonly UnitMerges merges;
    private readonly CancellationToken cancel;
    private readonly List<string> notes = [];

    /// <summary>Reads the steps' trials.</summary>
    /// <param name="analyser">Knows the protocols and analyses.</param>
    /// <param name="cell">The cell that has the steps.</param>
    /// <param name="candidates">Steps that agree with each other, in order of time.</param>
    /// <param name="cancel">Ends the work early, with an exception.</param>
    public PoolFitter(
        RecordingAnalyser analyser,
        DayCell cell,
        List<PoolCandidate> candidates,
        CancellationToken cancel
    )
    {
        this.analyser = analyser;
        this.candidates = candidates;
        this.cancel = cancel;
        merges = new UnitMerges(cell.MergedInto);
        foreach (var ofRun in candidates.GroupBy(candidate => candidate.Run.Name))
        {
            cancel.ThrowIfCancellationRequested();
            var recording = ofRun.First().Run.Open();
            var numbers = ofRun.Select(candidate => candidate.Step.Step).ToHashSet();
            var steps = RecordedStep.Read(recording).Where(step => numbers.Contains(step.Started.Step));
            members.AddRange(steps.Select(step => new Member(recording, step)));
        }
    }

    /// <summary>Runs the protocol's own analysis, and then those that were attached to its last step.</summary>
    /// <param name="number">The pool's number, which its fits and figures get as their step.</param>
    public Pool Fit(int number)
    {
        var last = members[^1];
        var protocol = last.Step.Started.Protocol;
        var known = KnownBefore(last);
        var records = new List<LogRecord>();
        foreach (var (name, analysis) in analyser.AnalysesOf(last.Step))
        {
            var takesAnyTrials = analysis is { HandlesGaps: false, HoldsForOtherUnits: true };
            if (name != RecordedStep.OwnAnalysis && !takesAnyTrials)
            {
                notes.Add($"The analysis '{name}' may take only one run's epochs, so it was not pooled.");
                continue;
            }

            var findings = analyser.Analyse(analysis, name, protocol, JoinedSet(analysis, name, known));
            known = RecordingAnalyser.With(known, findings);
            records.AddRange(findings.RecordsOf(number));
        }

        if (candidates.Exists(candidate => candidates.Exists(candidate.SharesSimulationWith)))
            notes.Add(
                "Some of these simulated runs have the same seed. If their spikes repeat, the errors are too small."
            );

        var setting = candidates[^1].Setting with { IsOutdated = false };
        var steps = candidates.ConvertAll(candidate => candidate.Step);
        var fits = records.OfType<FitRecord>().ToList();
        return new Pool(number, setting, steps, fits, [.. records.OfType<FigureRecord>()], [.. notes.Distinct()]);
    }

    /// <summary>What its run inherited, and what the steps before it found when they are fitted again.</summary>
    private Knowledge KnownBefore(Member member)
    {
        var known = Knowledge.From(member.Recording);
        var earlierSteps = RecordedStep.Read(member.Recording).TakeWhile(step => step.Started != member.Step.Started);
        foreach (var step in earlierSteps)
        {
            foreach (var (name, analysis) in analyser.AnalysesOf(step))
            {
                var findings = TrialSelection.Analyse(analysis, step.SetFor(analysis, name, known, cancel));
                known = RecordingAnalyser.With(known, findings);
            }
        }
        return known;
    }

    private TrialSet JoinedSet(IAnalysis analysis, string name, Knowledge known)
    {
        var sets = members.ConvertAll(member => member.Step.SetFor(analysis, name, known, cancel));
        var units = CommonUnits(sets);
        var target = sets[^1].Trials.Select(trial => trial.Target).FirstOrDefault();
        var trials = sets.SelectMany(set => WithCellsMerges(set.Trials, target)).ToList();
        return sets[^1] with
        {
            Trials = trials,
            Units = units,
            Known = known.AfterMerging(merges.MergedInto),
            Image = ReadImage,
        };
    }

    /// <summary>
    /// A unit has no spikes from before the sorter found it, which must not be taken for silence. So the units are
    /// those of the first step that every later run still lists.
    /// </summary>
    private List<int> CommonUnits(List<TrialSet> sets)
    {
        var listed = members.ConvertAll(member =>
            member.Recording.Units.Select(unit => merges.Resolve(unit.Id)).ToHashSet()
        );
        var first = merges.Distinct(sets[0].Units, keepsOldIds: false);
        var common = first.FindAll(unit => listed.TrueForAll(units => units.Contains(unit)));

        var others = merges
            .Distinct([.. sets.SelectMany(set => set.Units)], keepsOldIds: false)
            .Except(common)
            .ToList();
        if (others.Count > 0)
            notes.Add(
                $"These units were not there from the first step on, and are left out: {string.Join(", ", others)}."
            );

        // A drug may silence a unit, but so may drift, and only the reader can tell which it was.
        var goodInEach = sets.ConvertAll(set => merges.Distinct(set.Units, keepsOldIds: false).ToHashSet());
        var doubtful = common.FindAll(unit => !goodInEach.TrueForAll(units => units.Contains(unit)));
        if (doubtful.Count > 0)
            notes.Add($"These units are pooled, but were not good in every step: {string.Join(", ", doubtful)}.");
        return common;
    }

    private IEnumerable<Trial> WithCellsMerges(IReadOnlyList<Trial> trials, int? target)
    {
        RunHistory? history = null;
        foreach (var trial in trials)
        {
            history ??= trial.History.With(new UnitList([]) { MergedInto = merges.MergedInto });
            var copy = trial.Settled(target);
            copy.HistorySource = () => history;
            yield return copy;
        }
    }

    private LinearImage ReadImage(string hash)
    {
        var owner = members.Find(member => File.Exists(member.Recording.Files.Image(hash))) ?? members[0];
        return owner.Recording.ReadImage(hash);
    }

    /// <summary>A step with its recording.</summary>
    private sealed record Member(Recording Recording, RecordedStep Step);
}
