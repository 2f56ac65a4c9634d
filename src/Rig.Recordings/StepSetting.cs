using System.Text.Json;
using Rig.Core.Rigs;
using Rig.Core.Settings;
using Rig.Recordings.Log;
using Rig.Stimuli.Calibration;

namespace Rig.Recordings;

/// <summary>What a step of a run showed, in what light, and how its cell was clamped.</summary>
/// <param name="Protocol">The name of its protocol or script.</param>
/// <param name="ParametersJson">The value of every parameter by its key, as a JSON object.</param>
/// <param name="Background">
/// The lowest of its epochs, as a share of the display's full light; NaN if it has none.
/// </param>
/// <param name="Filters">
/// The filters in the light path, such as "nd1 + nd2"; empty if the rig has no calibration.
/// </param>
/// <param name="Amplifier">Each mode and holding value that it used, such as "voltage-clamp at -60 mV".</param>
public sealed record StepSetting(
    string Protocol,
    string ParametersJson,
    double Background,
    string Filters,
    string Amplifier
)
{
    /// <summary>Backgrounds are stored in single precision.</summary>
    private const int BackgroundDecimals = 6;

    /// <summary>The parameters that say how much was shown and in what order, but not what.</summary>
    private static readonly string[] KeysOfAmount = ["repeats", "repeat_faults", "await_trigger", "duration_s", "seed"];

    /// <summary>The setting of a step about which the log says nothing.</summary>
    public static StepSetting Unknown { get; } = new("", "{}", double.NaN, "", "");

    /// <summary>As in <see cref="Recording.HasOutdatedResults"/>.</summary>
    public bool IsOutdated { get; init; }

    /// <summary>The highest background of its epochs. Nearly every step has only one.</summary>
    private double HighestBackground { get; init; } = double.NaN;

    /// <summary>The light in words, such as "background 0.5, filters nd2"; empty if the step showed nothing.</summary>
    public string Light
    {
        get
        {
            var hasFilters = Filters is not ("" or LightCalibration.NoFilters);
            var filters = hasFilters ? $", filters {Filters}" : "";
            var upTo = HighestBackground > Background ? $" to {HighestBackground}" : "";
            return double.IsNaN(Background) ? "" : $"background {Background}{upTo}{filters}";
        }
    }

    /// <summary>The light and the amplifier in words.</summary>
    public string Conditions => string.Join(", ", new[] { Light, Amplifier }.Where(text => text.Length > 0));

    /// <summary>The setting of each step of a recording, by the step's number.</summary>
    public static IReadOnlyDictionary<int, StepSetting> AllOf(Recording recording)
    {
        var settings = new Dictionary<int, StepSetting>();
        var present = new SortedDictionary<int, string>();
        var usedByStep = new Dictionary<int, List<string>>();
        foreach (var record in recording.All<LogRecord>())
        {
            if (record is AmplifierState state)
                present[state.Unit] = Describe(state);
            if (record is StepStarted step)
                settings[step.Step] = Begin(step, Describe(present), recording);
            if (record is not EpochQueued epoch || !settings.TryGetValue(epoch.Step, out var setting))
                continue;

            settings[epoch.Step] = setting.InLightOf(epoch);
            usedByStep.TryAdd(epoch.Step, []);
            usedByStep[epoch.Step].Add(Describe(present));
        }

        foreach (var (step, used) in usedByStep)
            settings[step] = settings[step] with { Amplifier = string.Join(" and ", used.Distinct()) };
        return settings;
    }

    /// <summary>
    /// The keys of the parameters in which another step differs, apart from repeats, seeds and length.
    /// </summary>
    public IReadOnlyList<string> KeysThatDifferFrom(StepSetting other)
    {
        if (ParametersJson == other.ParametersJson)
            return [];

        var own = ValuesOf(ParametersJson);
        var others = ValuesOf(other.ParametersJson);
        var keys = own.Keys.Union(others.Keys).Where(key => !IsOfAmount(key));
        return [.. keys.Where(key => own.GetValueOrDefault(key) != others.GetValueOrDefault(key))];
    }

    /// <summary>A parameter's value as JSON, or "not set".</summary>
    public string ValueOf(string key) => ValuesOf(ParametersJson).GetValueOrDefault(key, "not set");

    private static bool IsOfAmount(string key) =>
        KeysOfAmount.Contains(key) || key.EndsWith("_seed", StringComparison.Ordinal);

    /// <summary>A parameter that is null counts as one that is missing.</summary>
    private static Dictionary<string, string> ValuesOf(string json)
    {
        using var document = JsonDocument.Parse(json);
        if (document.RootElement.ValueKind != JsonValueKind.Object)
            return [];

        var given = document
            .RootElement.EnumerateObject()
            .Where(member => member.Value.ValueKind != JsonValueKind.Null);
        return given.ToDictionary(member => member.Name, member => member.Value.GetRawText());
    }

    private static StepSetting Begin(StepStarted step, string amplifier, Recording recording) =>
        new(step.Protocol, step.ParametersJson, double.NaN, Filters: "", amplifier)
        {
            IsOutdated = recording.HasOutdatedResults(step.Step),
        };

    private static string Describe(SortedDictionary<int, string> amplifiers) => string.Join("; ", amplifiers.Values);

    private static string Describe(AmplifierState state)
    {
        var mode = state.Mode is { } known ? Parameter.Word(known.ToString()) : "changing mode";
        return state.Mode switch
        {
            AmplifierMode.VoltageClamp => $"{mode} at {state.Holding:0.###} mV",
            AmplifierMode.CurrentClamp => $"{mode} at {state.Holding:0.###} pA",
            AmplifierMode.CellAttached when state.Holding != 0 => $"{mode} at {state.Holding:0.###} mV",
            _ => mode,
        };
    }

    private StepSetting InLightOf(EpochQueued epoch)
    {
        var background = Math.Round(epoch.Scene.Background, BackgroundDecimals);
        return this with
        {
            Background = double.MinNumber(Background, background),
            HighestBackground = double.MaxNumber(HighestBackground, background),
            Filters = epoch.Light is { } light ? LightLevel.Name(light.Filters) : "",
        };
    }
}
