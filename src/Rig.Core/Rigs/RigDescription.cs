using Rig.Core.Settings;

namespace Rig.Core.Rigs;

/// <summary>A rig file: what is connected, and how. The tables of devices are checked by their own drivers.</summary>
public sealed record RigDescription : ICheckedSettings
{
    /// <summary>What recordings call the rig.</summary>
    [Parameter("The rig's name in recordings; the file's name if left out.")]
    public string Name { get; init; } = "";

    /// <summary>A line for people; Rig does nothing with it.</summary>
    [Parameter("One line on what the rig is.")]
    public string Description { get; init; } = "";

    /// <summary>The <c>[display]</c> table.</summary>
    [Parameter("The display and its optics.")]
    public required DisplayDescription Display { get; init; }

    /// <summary>The <c>[light]</c> table; null on a rig whose light has not been measured.</summary>
    [Parameter("The light calibration, and the filters in place.")]
    public LightDescription? Light { get; init; }

    /// <summary>The <c>[stage]</c> table, which a virtual rig ignores.</summary>
    [Parameter("Where a real display is, and how its stage is reached.")]
    public StageDescription Stage { get; init; } = new();

    /// <summary>The <c>[acquisition]</c> table, as it was written.</summary>
    [Parameter("The acquisition device: its kind and that kind's keys.")]
    public required SettingTable Acquisition { get; init; }

    /// <summary>The <c>[ttl]</c> table.</summary>
    [Parameter("What the digital lines are for.")]
    public TtlDescription Ttl { get; init; } = new();

    /// <summary>The <c>[[amplifier]]</c> tables. An amplifier's place in this list is its cell's unit.</summary>
    [Parameter("The patch amplifiers, one for each cell.")]
    public IReadOnlyList<AmplifierDescription> Amplifier { get; init; } = [];

    /// <summary>The <c>[detection]</c> table.</summary>
    [Parameter("How spikes are found.")]
    public DetectionDescription Detection { get; init; } = new();

    /// <summary>The <c>[simulation]</c> table, as it was written; null if there is none.</summary>
    [Parameter("On a virtual rig, the simulated display and retina.")]
    public SettingTable? Simulation { get; init; }

    /// <summary>The <c>[[equipment]]</c> tables, as they were written.</summary>
    [Parameter("Other devices: for each, its kind, perhaps a name, and that kind's keys.")]
    public IReadOnlyList<SettingTable> Equipment { get; init; } = [];

    /// <summary>The <c>[[analysis]]</c> tables, as they were written.</summary>
    [Parameter("A lab's own analyses: for each, its kind, the protocols that it follows, and that kind's keys.")]
    public IReadOnlyList<SettingTable> Analysis { get; init; } = [];

    /// <summary>Reads a rig file, and checks all but the tables that belong to a driver or an analysis.</summary>
    /// <exception cref="InputException">It has a mistake in it; the error names the line.</exception>
    public static RigDescription Read(string path)
    {
        var rig = SettingsBinder.Bind<RigDescription>(Toml.Read(path));
        return rig.Name.Length > 0 ? rig : rig with { Name = Path.GetFileNameWithoutExtension(path) };
    }

    /// <inheritdoc/>
    public IEnumerable<(string Property, string Cause)> Problems()
    {
        if (Ttl.MarkerLine is not null && Display.Marker?.Code != MarkerCode.Binary)
            yield return (nameof(Ttl), "a marker on a TTL line needs code = \"binary\" in [display.marker]");
        if (Stage.Offscreen && Display.Marker is not null)
            yield return (nameof(Stage), "no photodiode can see an offscreen stage, so remove [display.marker]");
        if (AmplifierDescription.Problem(Amplifier) is { } cause)
            yield return (nameof(Amplifier), cause);
    }
}
