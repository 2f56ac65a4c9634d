using System.Text.Json.Serialization;

namespace Rig.Recordings.Days;

/// <summary>One line of a day's journal.</summary>
/// <remarks>
/// The key <c>kind</c> says which entry a line is, and the names of its properties are the other keys. Both are part of
/// the file format, and must never change. A reader passes over kinds that a later release has added.
/// </remarks>
[JsonPolymorphic(TypeDiscriminatorPropertyName = "kind", IgnoreUnrecognizedTypeDiscriminators = true)]
[JsonDerivedType(typeof(DayBegan), "day")]
[JsonDerivedType(typeof(LightChanged), "light")]
[JsonDerivedType(typeof(AmplifierChanged), "amplifier")]
[JsonDerivedType(typeof(QueueChanged), "queue")]
[JsonDerivedType(typeof(CellLabelled), "labels")]
[JsonDerivedType(typeof(CellEntered), "cell")]
[JsonDerivedType(typeof(TissueDrawn), "tissue")]
[JsonDerivedType(typeof(GroupStarted), "group")]
[JsonDerivedType(typeof(RunAssigned), "run")]
[JsonDerivedType(typeof(CellChange), "change")]
[JsonDerivedType(typeof(ChangeUndone), "undo")]
[JsonDerivedType(typeof(DayEvent), "event")]
public record DayEntry
{
    /// <summary>Counts the journal's entries from 1.</summary>
    [JsonPropertyOrder(-1)]
    public long Number { get; init; }

    /// <summary>When it was made, by the computer's clock and in its time zone.</summary>
    [JsonPropertyOrder(-1)]
    public DateTimeOffset Time { get; init; }
}
