using Rig.Recordings.Log;

namespace Rig.Recordings;

/// <summary>Squares the groups of a recording's stored results with the groups that its epochs have now.</summary>
/// <remarks>
/// A result may have been stored with no group, as in format 1, or under a name that has since been corrected. It then
/// takes the group of its step's epochs. If those are in several groups, it is named after all of them, as in
/// "control + drug", so that it cannot pass for any one.
/// </remarks>
internal sealed class StepGroups
{
    private const string MixtureSeparator = " + ";

    private readonly Annotations annotations;
    private readonly ILookup<int, int> epochsByStep;
    private readonly HashSet<int> selectedSteps;
    private Dictionary<int, string> newGroupByStep = [];
    private HashSet<int> outdatedSteps = [];

    /// <summary>Goes through a log.</summary>
    /// <param name="records">The log's records, in order.</param>
    /// <param name="annotations">Its annotations, with all corrections.</param>
    public StepGroups(IReadOnlyList<LogRecord> records, Annotations annotations)
    {
        this.annotations = annotations;
        epochsByStep = records.OfType<EpochQueued>().ToLookup(epoch => epoch.Step, epoch => epoch.Epoch);
        selectedSteps = [.. records.OfType<AnalysisScope>().Select(scope => scope.Step)];

        var subjects = annotations.History.Select(annotation => annotation.Subject).Where(IsAboutGroup);
        Named = subjects.Select(annotations.Label).ToHashSet();

        foreach (var (step, stored) in StoredResults(records))
        {
            var groups = GroupsOf(step, stored.LatestEpoch);
            if (NeedsNewGroup(step, stored.Groups, groups))
                newGroupByStep[step] = NameFor(groups);
            if (HasChanged(step, stored, groups))
                outdatedSteps.Add(step);
        }
    }

    /// <summary>Every group that the recording names, after corrections.</summary>
    public IReadOnlySet<string> Named { get; }

    /// <summary>The group under which a step's stored result belongs.</summary>
    public string GroupOf(int step, string storedGroup) => newGroupByStep.GetValueOrDefault(step, storedGroup);

    /// <summary>Whether a step's results may rest on epochs that are now rejected, or in other groups.</summary>
    public bool IsOutdated(int step) => outdatedSteps.Contains(step);

    /// <summary>A copy for results that all have their right groups, and of which some steps' are new.</summary>
    public StepGroups AfterRefitting(Func<int, bool> isRefitted)
    {
        var copy = (StepGroups)MemberwiseClone();
        copy.newGroupByStep = [];
        copy.outdatedSteps = [.. outdatedSteps.Where(step => !isRefitted(step))];
        return copy;
    }

    private static bool IsAboutGroup(string subject) => subject.StartsWith("group", StringComparison.Ordinal);

    private static string NameFor(List<string> groups) =>
        groups is [var only] ? only : string.Join(MixtureSeparator, groups.Select(GroupNames.Shown));

    private static Dictionary<int, Stored> StoredResults(IReadOnlyList<LogRecord> records)
    {
        var byStep = new Dictionary<int, Stored>();
        var annotationCount = 0;
        var latestEpoch = -1;
        void Add(int step, string group)
        {
            var groups = byStep.GetValueOrDefault(step)?.Groups ?? [];
            groups.Add(group);
            byStep[step] = new Stored(groups, annotationCount, latestEpoch);
        }

        foreach (var record in records)
        {
            if (record is Annotation)
                annotationCount++;
            else if (record is EpochQueued epoch)
                latestEpoch = epoch.Epoch;
            else if (record is FitRecord fit)
                Add(fit.Step, fit.Group);
            else if (record is FigureRecord figure)
                Add(figure.Step, figure.Group);
        }
        return byStep;
    }

    /// <summary>A step that showed nothing, such as a seal test, goes by the epoch before it.</summary>
    private List<string> GroupsOf(int step, int latestEpoch) =>
        [.. epochsByStep[step].DefaultIfEmpty(latestEpoch).Select(annotations.GroupOf).Distinct()];

    private bool NeedsNewGroup(int step, HashSet<string> storedGroups, List<string> groups)
    {
        if (storedGroups.Count > 1)
            return false;

        var storedGroup = storedGroups.Single();
        if (groups is [var only])
            return only != storedGroup && (storedGroup.Length == 0 || !Named.Contains(storedGroup));
        return storedGroup.Length == 0 && !selectedSteps.Contains(step);
    }

    private bool HasChanged(int step, Stored stored, List<string> groups)
    {
        var epochs = epochsByStep[step].ToList();
        var then = new Annotations(new Specimen(), annotations.History.Take(stored.AnnotationCount));

        // Results that were stored with no account of their trials may have been made in spite of a rejection.
        var heededRejections = selectedSteps.Contains(step);
        if (epochs.Exists(epoch => annotations.IsRejected(epoch) != (heededRejections && then.IsRejected(epoch))))
            return true;
        if (newGroupByStep.ContainsKey(step))
            return groups.Count > 1;
        return epochs.Exists(epoch => annotations.GroupOf(epoch) != then.GroupOf(epoch));
    }

    /// <summary>A step's results: their groups, and how far the log had got when the last was stored.</summary>
    private sealed record Stored(HashSet<string> Groups, int AnnotationCount, int LatestEpoch);
}
