using MessagePack;
using Rig.Recordings.Figures;

namespace Rig.Recordings.Log;

/// <summary>The result of fitting a model. It replaces one with the same step, model, unit and group.</summary>
/// <param name="Step">The step that made the fit, as in <see cref="StepStarted.Step"/>.</param>
/// <param name="Model">The model's name, such as <see cref="ReceptiveFieldModel"/>.</param>
/// <param name="Unit">The id of the unit that was fitted, or −1 if the fit is about no single unit.</param>
/// <param name="Verdict">One of <c>good</c>, <c>too-little-data</c> and <c>no-response</c>.</param>
/// <param name="Reason">The reason for the verdict, in words.</param>
/// <param name="Values">The fitted numbers, under keys that end in their unit, such as <c>diameter_um</c>.</param>
/// <param name="Errors">Standard errors under the same keys, for those values that have one.</param>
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
    /// <summary>The <see cref="Verdict"/> of a fit whose values can be relied on.</summary>
    public const string Good = "good";

    /// <summary>
    /// The <see cref="Model"/> of a receptive field. Its values include <c>x_um</c>, <c>y_um</c> and
    /// <c>diameter_um</c>.
    /// </summary>
    public const string ReceptiveFieldModel = "receptive-field";

    /// <summary>The <see cref="Model"/> of a nonlinearity index. Its values include <c>nli</c>.</summary>
    public const string NonlinearityModel = "nonlinearity-index";

    /// <summary>
    /// The <see cref="Model"/> of a search for a cell's centre. Its values include <c>x_um</c> and <c>y_um</c>.
    /// </summary>
    public const string CentreModel = "centre";

    /// <summary>The group of the trials that it rests on, such as <c>drug</c>; empty if they had none.</summary>
    public string Group
    {
        get => field ?? "";
        init;
    }
}

/// <summary>A decision that the closed loop made, such as which stimulus to show next.</summary>
/// <param name="Step">The step that made the decision, as in <see cref="StepStarted.Step"/>.</param>
/// <param name="Unit">The id of the unit that it concerns, or −1 if it is about no single unit.</param>
/// <param name="What">What was decided, in words.</param>
/// <param name="Reason">Why it was decided, in words.</param>
/// <param name="Model">The fitted numbers that it rests on, with keys as in <see cref="FitRecord.Values"/>.</param>
[MessagePackObject(keyAsPropertyName: true)]
public sealed record Choice(int Step, int Unit, string What, string Reason, IReadOnlyDictionary<string, double> Model)
    : LogRecord;

/// <summary>A figure for the report. It replaces any earlier one with the same step, unit, group and title.</summary>
/// <param name="Step">The step that made the figure, as in <see cref="StepStarted.Step"/>.</param>
/// <param name="Unit">The id of the unit that it shows, or −1 if it is about no single unit.</param>
/// <param name="Figure">The data and labels to draw.</param>
[MessagePackObject(keyAsPropertyName: true)]
public sealed record FigureRecord(int Step, int Unit, Figure Figure) : LogRecord
{
    /// <summary>The group of the trials that it rests on, such as <c>drug</c>; empty if they had none.</summary>
    public string Group
    {
        get => field ?? "";
        init;
    }
}
