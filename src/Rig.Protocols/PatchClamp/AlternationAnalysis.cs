using Rig.Core;
using Rig.Experiments.Analyses;
using Rig.Models;
using Rig.Models.Electrodes;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Protocols;

/// <summary>Chooses each cell's trials under an alternating clamp, and has their conductances worked out.</summary>
/// <remarks>
/// The capacitive transient at the start of each hold may well saturate the amplifier. That does no harm, since only
/// the end of a hold is read. So this asks for trials with gaps, and keeps those that were observed at every such end.
/// </remarks>
/// <param name="inhibitionMv">The first potential of the command.</param>
/// <param name="excitationMv">Its second potential.</param>
/// <param name="holdMs">The time at each, which is also that between the values that are read off.</param>
internal sealed class AlternationAnalysis(double inhibitionMv, double excitationMv, double holdMs) : IAnalysis
{
    /// <summary>The condition that lists the clamped units. The other two have a number for each of them.</summary>
    public const string UnitsKey = "clamped_units";

    private const string StartsKey = "command_start_samples";
    private const string AccessesKey = "accesses_mohm";

    /// <summary>The share at the end of a hold that must be sound. It is twice what is read.</summary>
    private const double SoundShareOfHold = 0.2;

    /// <inheritdoc/>
    public bool HandlesGaps => true;

    /// <inheritdoc/>
    public bool HandlesGapsByUnit => true;

    /// <summary>By unit, each trial's conductances in the last group in which any trial counted.</summary>
    public SortedDictionary<int, CellConductances> Latest { get; } = [];

    /// <summary>A copy of a stimulus whose conditions have all that the analysis needs to know of the clamp.</summary>
    /// <param name="stimulus">The light.</param>
    /// <param name="units">The clamped cells.</param>
    /// <param name="startSamples">When each one's command began, which gives its phase.</param>
    /// <param name="accessesMohm">The series resistance to correct each one for.</param>
    public static Stimulus Label(
        Stimulus stimulus,
        IEnumerable<int> units,
        List<long> startSamples,
        List<double> accessesMohm
    ) =>
        stimulus
            .Labelled(UnitsKey, NumberList.Write(units.Select(unit => (double)unit)))
            .Labelled(StartsKey, NumberList.Write(startSamples.Select(sample => (double)sample)))
            .Labelled(AccessesKey, NumberList.Write(accessesMohm));

    /// <summary>The command, at a rate of the sample clock.</summary>
    public Alternation CommandAt(double sampleRateHz) =>
        new(inhibitionMv, excitationMv, (int)Math.Round(holdMs.Ms().TotalSeconds * sampleRateHz));

    /// <inheritdoc/>
    public Findings Analyse(TrialSet set)
    {
        var findings = new Findings();
        var first = set.Trials[0];
        foreach (var (index, unit) in NumberList.Read(first, UnitsKey).Select(unit => (int)unit).Index())
        {
            var startSample = (long)NumberList.Read(first, StartsKey)[index];
            if (set.Units.Contains(unit))
                Add(findings, set.Trials, unit, startSample, NumberList.Read(first, AccessesKey)[index]);
        }
        return findings;
    }

    private static bool IsSoundWhereRead(Trial trial, int unit, Alternation alternation, long startSample)
    {
        var holdSeconds = alternation.HoldSamples / trial.SampleRateHz;
        var commandSeconds = (startSample - trial.OnsetSample) / trial.SampleRateHz;
        var firstHold = (long)Math.Ceiling((trial.StartSeconds - commandSeconds) / holdSeconds);
        for (var hold = firstHold; commandSeconds + (hold * holdSeconds) <= trial.EndSeconds; hold++)
        {
            // Half a sample short of the end, since the next hold's transient starts there.
            var endSeconds = commandSeconds + (hold * holdSeconds) - (0.5 / trial.SampleRateHz);
            if (!trial.IsObserved(endSeconds - (SoundShareOfHold * holdSeconds), endSeconds, unit))
                return false;
        }
        return true;
    }

    private void Add(Findings findings, IReadOnlyList<Trial> trials, int unit, long startSample, double accessMohm)
    {
        var alternation = CommandAt(trials[0].SampleRateHz);
        TrialFaults FaultsOf(Trial trial) =>
            IsSoundWhereRead(trial, unit, alternation, startSample) ? trial.Faults : trial.FaultsOf(unit);

        var byFault = trials.ToLookup(trial => FaultsOf(trial).First());
        var counted = byFault[TrialFaults.None].ToList();
        if (counted.Count == 0)
        {
            findings.Add("conductances", unit, Fit.TooLittleData<object>("no trial is left to fit"));
        }
        else
        {
            var amplifier = counted[0].Amplifiers[unit];
            var analysis = new ConductanceAnalysis(amplifier, counted, alternation, startSample, accessMohm, holdMs);
            Latest[unit] = analysis.ByTrial();
            analysis.AddTo(findings);
        }

        foreach (var spoilt in byFault.Where(alike => alike.Key != TrialFaults.None))
            findings.NoteLeftOut($"{spoilt.Count()} of {trials.Count} trials were left out {spoilt.Key.Why()}", unit);
    }
}
