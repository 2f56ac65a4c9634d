using MessagePack;
using Rig.Core;
using Rig.Recordings.Figures;

namespace Rig.Recordings.Log;

/// <summary>Spikes in order of time, stored by column.</summary>
[MessagePackObject(keyAsPropertyName: true)]
public sealed record SpikeBatch(long[] Samples, int[] Channels, float[] AmplitudesUv, int[] Units) : LogRecord
{
    public static SpikeBatch Of(IReadOnlyList<Spike> spikes) =>
        new(
            [.. spikes.Select(s => s.Sample)],
            [.. spikes.Select(s => s.Channel)],
            [.. spikes.Select(s => s.AmplitudeUv)],
            [.. spikes.Select(s => s.Unit)]
        );

    public IEnumerable<Spike> Unpack() =>
        Samples.Select((sample, i) => new Spike(sample, Channels[i], AmplitudesUv[i], Units[i]));
}

/// <summary>A cell, as far as its spikes tell.</summary>
/// <param name="Channel">Where its spikes are largest.</param>
/// <param name="XUm">Its place on the array.</param>
/// <param name="Good">Protocols use it by default.</param>
[MessagePackObject(keyAsPropertyName: true)]
public sealed record Unit(int Id, int Channel, double XUm, double YUm, bool Good)
{
    /// <summary>Its trough in SDs of the noise. Like the next two, it is known only for units that Rig sorted.</summary>
    public double? Snr { get; init; }

    /// <summary>The share of its intervals that are under 1.5 ms.</summary>
    public double? RefractoryViolations { get; init; }

    /// <summary>The smallest size that its spikes have had, as a share of the largest.</summary>
    public double? Stability { get; init; }
}

/// <summary>The units known so far; it replaces earlier lists.</summary>
[MessagePackObject(keyAsPropertyName: true)]
public sealed record UnitList(IReadOnlyList<Unit> Units) : LogRecord
{
    /// <summary>Ids that turned out to be duplicates, each with the id that its spikes belong to.</summary>
    public IReadOnlyDictionary<int, int>? MergedInto { get; init; }
}

/// <summary>A fitted model. Of those with the same step, model and unit, the last counts.</summary>
/// <param name="Unit">−1 if it is about no single unit.</param>
/// <param name="Verdict"><c>good</c>, <c>too-little-data</c> or <c>no-response</c>.</param>
/// <param name="Values">Its numbers, by keys that end in their unit.</param>
/// <param name="Errors">Standard errors, for the values that have one.</param>
[MessagePackObject(keyAsPropertyName: true)]
public sealed record FitRecord(
    int Step,
    string Model,
    int Unit,
    string Verdict,
    string Reason,
    IReadOnlyDictionary<string, double> Values,
    IReadOnlyDictionary<string, double> Errors
) : LogRecord
{
    public const string Good = "good";
    public const string ReceptiveFieldModel = "receptive-field";
    public const string NonlinearityModel = "nonlinearity-index";
    public const string CentreModel = "centre";
}

/// <summary>A decision of the closed loop.</summary>
/// <param name="Unit">−1 if it is about no single unit.</param>
/// <param name="Model">The fitted numbers that it rests on.</param>
[MessagePackObject(keyAsPropertyName: true)]
public sealed record Choice(int Step, int Unit, string What, string Reason, IReadOnlyDictionary<string, double> Model)
    : LogRecord;

/// <summary>A figure. Of those with the same step, unit and title, the last counts.</summary>
/// <param name="Unit">−1 if it is about no single unit.</param>
[MessagePackObject(keyAsPropertyName: true)]
public sealed record FigureRecord(int Step, int Unit, Figure Figure) : LogRecord;
