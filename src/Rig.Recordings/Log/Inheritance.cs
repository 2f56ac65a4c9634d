using MessagePack;

namespace Rig.Recordings.Log;

/// <summary>
/// What a run took over from the earlier runs of its cell. A later such record in the same log replaces it.
/// </summary>
/// <param name="CentreXUm">The centre's distance to the right of the display's centre, in µm.</param>
/// <param name="CentreYUm">The centre's distance above the display's centre, in µm.</param>
/// <param name="Target">The unit that single-cell protocols were to follow, if any.</param>
/// <param name="Fits">The good fits that its protocols and analyses could build on, oldest first.</param>
[MessagePackObject(keyAsPropertyName: true)]
public sealed record Inheritance(double CentreXUm, double CentreYUm, int? Target, IReadOnlyList<StoredFit> Fits)
    : LogRecord;

/// <summary>The whole value of a good fit, with the conditions in which it was measured.</summary>
/// <param name="Type">The full name of the value's type, such as <c>Rig.Models.Fields.ReceptiveField</c>.</param>
/// <param name="Unit">The id of the unit that was fitted.</param>
/// <param name="Group">The group of its trials, such as <c>control</c>; empty if they had none.</param>
/// <param name="Background">The background of its trials, as a share of the display's full light.</param>
/// <param name="Filters">The filters that were in the light path.</param>
/// <param name="Json">The value's state, as JSON.</param>
[MessagePackObject(keyAsPropertyName: true)]
public sealed record StoredFit(
    string Type,
    int Unit,
    string Group,
    double Background,
    IReadOnlyList<string> Filters,
    string Json
);
