using Rig.Experiments.Analyses;
using Rig.Experiments.Electrodes;
using Rig.Models;
using Rig.Models.Electrodes;

namespace Rig.Experiments.Protocols;

/// <summary>Chooses one cell's trials under an alternating clamp, and has their conductances worked out.</summary>
/// <remarks>
/// The capacitive transient at the start of each hold may well saturate the amplifier. That does no harm, since only
/// the end of a hold is read. So this asks for trials with gaps, and keeps those that were observed at every such end.
/// </remarks>
/// <param name="amplifier">The cell's amplifier.</param>
/// <param name="alternation">The command.</param>
/// <param name="startSample">When this amplifier's command began, which gives its phase.</param>
/// <param name="accessMohm">The series resistance to correct for.</param>
/// <param name="stepMs">The time between the values that are read off.</param>
internal sealed class AlternationAnalysis(
    Amplifier amplifier,
    Alternation alternation,
    long startSample,
    double accessMohm,
    double stepMs
) : IAnalysis
{
    /// <summary>The share at the end of a hold that must be sound. It is twice what is read.</summary>
    private const double SoundShareOfHold = 0.2;

    /// <inheritdoc/>
    public bool HandlesGaps => true;

    /// <inheritdoc/>
    public bool HandlesGapsByUnit => true;

    /// <summary>Each trial's conductances in the last group that was analysed; null if no trial counted.</summary>
    public CellConductances? Latest { get; private set; }

    /// <inheritdoc/>
    public Findings Analyse(TrialSet set)
    {
        var byFault = set.Trials.ToLookup(trial => FaultsOf(trial).First());
        var counted = byFault[TrialFaults.None].ToList();

        var findings = new Findings();
        if (counted.Count == 0)
        {
            findings.Add("conductances", amplifier.Unit, Fit.TooLittleData<object>("no trial is left to fit"));
        }
        else
        {
            var analysis = new ConductanceAnalysis(amplifier, counted, alternation, startSample, accessMohm, stepMs);
            Latest = analysis.ByTrial();
            findings = analysis.Summarise();
        }

        foreach (var spoilt in byFault.Where(trials => trials.Key != TrialFaults.None))
            findings.NoteLeftOut($"{spoilt.Count()} of {set.Trials.Count} trials were left out {spoilt.Key.Why()}");
        return findings;
    }

    private TrialFaults FaultsOf(Trial trial) =>
        IsSoundWhereRead(trial) ? trial.Faults : trial.FaultsOf(amplifier.Unit);

    private bool IsSoundWhereRead(Trial trial)
    {
        var holdSeconds = alternation.HoldSamples / trial.SampleRateHz;
        var commandSeconds = (startSample - trial.OnsetSample) / trial.SampleRateHz;
        var firstHold = (long)Math.Ceiling((trial.StartSeconds - commandSeconds) / holdSeconds);
        for (var hold = firstHold; commandSeconds + (hold * holdSeconds) <= trial.EndSeconds; hold++)
        {
            // Half a sample short of the end, since the next hold's transient starts there.
            var endSeconds = commandSeconds + (hold * holdSeconds) - (0.5 / trial.SampleRateHz);
            if (!trial.IsObserved(endSeconds - (SoundShareOfHold * holdSeconds), endSeconds, amplifier.Unit))
                return false;
        }
        return true;
    }
}
