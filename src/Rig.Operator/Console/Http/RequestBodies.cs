using System.Text.Json;
using Rig.Experiments.Protocols;

namespace Rig.Operator.Console;

// The JSON bodies of the API's POSTs. Each parameter is a key, in snake case, and one with no default must be given.

/// <summary>Asks to check, start or queue a run.</summary>
/// <param name="Name">The name of a protocol, a plan or a script.</param>
/// <param name="Settings">Values by key, each as JSON or as the text that would follow <c>--set key=</c>.</param>
/// <param name="Record">Whether to save the run.</param>
internal sealed record RunBody(string Name, Dictionary<string, JsonElement>? Settings = null, bool Record = false)
{
    /// <summary>The same request, with every setting as text.</summary>
    public RunRequest ToRequest()
    {
        var settings = Settings?.ToDictionary(setting => setting.Key, setting => TextOf(setting.Value));
        return new RunRequest(Name, settings ?? [], Record);
    }

    private static string TextOf(JsonElement value) =>
        value.ValueKind == JsonValueKind.String ? value.GetString()! : value.GetRawText();
}

/// <summary>Asks to save a form's settings.</summary>
/// <param name="Preset">The name to save them under.</param>
/// <param name="Settings">Values by key, each as the text that would follow <c>--set key=</c>.</param>
internal sealed record PresetBody(string Preset, Dictionary<string, string> Settings);

/// <summary>Asks to move a job within the queue.</summary>
/// <param name="To">Its new place, from 0.</param>
internal sealed record MoveBody(int To);

/// <summary>Asks to move the centre.</summary>
/// <param name="XUm">The distance to the right on the retina, in µm.</param>
/// <param name="YUm">The distance upwards on the retina, in µm.</param>
/// <param name="Relative">Whether they are measured from the present centre, and not from the origin.</param>
internal sealed record CentreBody(double XUm, double YUm, bool Relative = false);

/// <summary>Asks to follow another unit, or to show another channel.</summary>
/// <param name="Unit">The unit's id, or null for no target.</param>
/// <param name="Channel">The channel for the trace, from 0. Null gives the unit's own.</param>
internal sealed record TargetBody(int? Unit, int? Channel = null);

/// <summary>Asks to change the background or the filters. What is null stays as it is.</summary>
/// <param name="Background">The background as a share of the display's full light.</param>
/// <param name="BackgroundRstarPerS">The background in R*/s, as another way to give it.</param>
/// <param name="Photoreceptor">The photoreceptor that the R*/s refer to. Null means the rod.</param>
/// <param name="Filters">The names of all the filters that are in the light path. An empty list means none.</param>
internal sealed record LightBody(
    double? Background = null,
    double? BackgroundRstarPerS = null,
    string? Photoreceptor = null,
    string[]? Filters = null
)
{
    // The new background stays after the run, so the run itself can be brief.
    private const double RunSeconds = 0.1;

    /// <summary>The protocol that makes the change, so that it is checked and shown like any other light.</summary>
    public SetLight ToProtocol() =>
        new()
        {
            Background = Background,
            BackgroundRstarPerS = BackgroundRstarPerS,
            Photoreceptor = Photoreceptor ?? "rod",
            Filters = Filters?.Length == 0 ? ["none"] : Filters,
            AdaptS = RunSeconds,
        };
}

/// <summary>Gives a label, a note or a correction.</summary>
/// <param name="Text">What the operator typed.</param>
/// <param name="Subject">What it is about, such as <c>cell</c> or <c>epoch 3</c>. A new note needs none.</param>
internal sealed record TextBody(string Text, string Subject = "");

/// <summary>Asks for a new cell or array placement.</summary>
/// <param name="Label">Its label. Null gives the last one with its number raised by one.</param>
internal sealed record NewCellBody(string? Label = null);

/// <summary>Asks to undo or redo a change to what is known of the present cell.</summary>
/// <param name="Change">Its number, as <c>GET cells</c> gives it. Null means the next in turn.</param>
internal sealed record ChangeBody(int? Change = null);
