using System.Text.Json;
using Rig.Core;
using Rig.Experiments.Analyses;
using Rig.Recordings;
using Rig.Recordings.Days;
using Rig.Recordings.Results;

namespace Rig.Experiments.Running;

/// <summary>A step that might be pooled, and the rules for that. It holds none of the step's spikes.</summary>
internal sealed class PoolCandidate
{
    /// <summary>The protocols of one long epoch whose analysis is known to take several.</summary>
    private static readonly string[] LongProtocolsThatPool =
    [
        "checkerboard-noise",
        "shifted-noise",
        "full-field-noise",
    ];

    private readonly RecordingMetadata metadata;
    private readonly ShownStimuli stimuli;
    private readonly ResponseKind response;
    private readonly bool isOneLongEpoch;

    /// <summary>Looks at a step.</summary>
    /// <param name="run">The run that has it.</param>
    /// <param name="recording">That run's recording.</param>
    /// <param name="step">The step.</param>
    /// <param name="analysis">Its protocol's own analysis; null if it has none.</param>
    public PoolCandidate(DayRun run, Recording recording, RecordedStep step, IAnalysis? analysis)
    {
        Run = run;
        Setting = run.SettingOf(step.Started.Step);
        metadata = recording.Metadata;
        isOneLongEpoch = analysis?.HandlesGaps == true;
        response = step.Trials[0].Kind;
        Refusal = RefusalOf(run, analysis, Setting.Protocol);
        stimuli = new ShownStimuli(Refusal is null ? step.Trials : []);

        var groups = step.Trials.SelectMany(GroupsOf).Distinct();
        Step = new StepOfRun(run.Name, step.Started.Step, Setting.Protocol, [.. groups]);
    }

    /// <summary>The run that has it.</summary>
    public DayRun Run { get; }

    /// <summary>Its number, protocol and groups.</summary>
    public StepOfRun Step { get; }

    /// <summary>Its parameters, light and amplifier state.</summary>
    public StepSetting Setting { get; }

    /// <summary>Why it can be pooled with no step at all; null if it can with some.</summary>
    public string? Refusal { get; }

    /// <summary>Why it cannot be pooled with another step of the same protocol; null if it can.</summary>
    public string? ObstacleTo(PoolCandidate other)
    {
        var otherName = $"step {other.Step.Step} of {other.Run.Name}";
        if (Run != other.Run && (metadata.Started, metadata.Seed) == (other.metadata.Started, other.metadata.Seed))
            return $"its run is a copy of {other.Run.Name}";
        if (isOneLongEpoch && stimuli.RepeatsNoiseOf(other.stimuli))
            return $"it showed the same noise as {otherName}, which would make the errors too small";
        return DifferenceFrom(other) is { } difference ? $"it differs from {otherName} in {difference}" : null;
    }

    /// <summary>Whether its simulated spikes may be the very same as another run's, since their seeds are.</summary>
    public bool SharesSimulationWith(PoolCandidate other) =>
        Run != other.Run && metadata.Simulated && metadata.Seed == other.metadata.Seed && SharesGroupWith(other);

    /// <summary>Whether it has trials in a group in which another step has some too.</summary>
    public bool SharesGroupWith(PoolCandidate other) => Step.Groups.Intersect(other.Step.Groups).Any();

    private static string? RefusalOf(DayRun run, IAnalysis? analysis, string protocol)
    {
        if (analysis is null)
            return $"{protocol} has no analysis that can be run again";
        if (!analysis.HoldsForOtherUnits)
            return $"{protocol} chose its stimuli for that run alone";
        if (analysis.HandlesGaps && !LongProtocolsThatPool.Contains(protocol))
            return $"the analysis of {protocol} takes one long epoch, and cannot join several";
        return run.HasUnitsOfCell ? null : "its units were sorted in that run alone, so their ids hold for no other";
    }

    private static string AsJson<T>(T value) => JsonSerializer.Serialize(value, Json.Compact);

    private IEnumerable<string> GroupsOf(Trial trial) =>
        isOneLongEpoch ? trial.SpansByGroup().Select(span => span.Group) : [trial.Group];

    private string ValuesText(string key, StepSetting other) =>
        $"{key} ({Setting.ValueOf(key)}, against {other.ValueOf(key)})";

    private string? DifferenceFrom(PoolCandidate other)
    {
        var keys = Setting.KeysThatDifferFrom(other.Setting).Where(key => key != "centre").ToList();
        if (keys.Count > 0)
            return string.Join(", ", keys.Select(key => ValuesText(key, other.Setting)));
        if (Setting.Light != other.Setting.Light)
            return $"its light ({Setting.Light}, against {other.Setting.Light})";
        if (Setting.Amplifier != other.Setting.Amplifier)
            return $"its amplifier ({Setting.Amplifier}, against {other.Setting.Amplifier})";
        if (!HasSameDisplayAs(other.metadata))
            return "its display or that display's calibration";
        if (!HasSameAcquisitionAs(other.metadata) || response != other.response)
            return "how its responses were recorded";
        if (!stimuli.HasSameBackgroundsAs(other.stimuli))
            return "its backgrounds";
        if (!stimuli.HasSamePlaceAs(other.stimuli))
            return "its centre";

        var isLengthFree = Setting.ValueOf("duration_s") != other.Setting.ValueOf("duration_s");
        return stimuli.MeansSameAs(other.stimuli, isLengthFree) ? null : "the stimuli that its conditions stand for";
    }

    /// <summary>The measured refresh rate is a little different in each run, and is not compared.</summary>
    private bool HasSameDisplayAs(RecordingMetadata other) =>
        AsJson(metadata.Display) == AsJson(other.Display)
        && AsJson(metadata.Gamma) == AsJson(other.Gamma)
        && AsJson(metadata.Light) == AsJson(other.Light);

    private bool HasSameAcquisitionAs(RecordingMetadata other) =>
        metadata.Simulated == other.Simulated
        && metadata.Acquisition.Channels.Count == other.Acquisition.Channels.Count
        && Math.Round(metadata.Acquisition.SampleRateHz) == Math.Round(other.Acquisition.SampleRateHz);
}
