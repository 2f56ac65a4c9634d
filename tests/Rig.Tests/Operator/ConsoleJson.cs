using System.Net;
using System.Text.Json.Nodes;

namespace Rig.Tests.Operator;

/// <summary>Requests, and readings of the console's answers, that its tests share.</summary>
internal static class ConsoleJson
{
    /// <summary>The settings of a <c>spot</c> that is over within a second or two.</summary>
    public static object OneSpot { get; } = new { repeats = 1, grey_ms = 100 };

    /// <summary>A run that goes on until it is stopped.</summary>
    public static object Endless(bool record = true) =>
        new
        {
            name = "light-steps",
            settings = new { step_ms = 500_000 },
            record,
        };

    /// <summary>A patch rig with few pixels, which costs little to simulate.</summary>
    public static string LightRig(TempFolder lab) => SmallPatchRig.Write(lab, umPerPx: 12);

    public static Task<JsonNode> Label(this ServedRig rig, string subject, string text) =>
        rig.Post("labels", new { subject, text });

    public static Task<JsonNode> MoveCentre(this ServedRig rig, double xUm, double yUm) =>
        rig.Post("centre", new { x_um = xUm, y_um = yUm });

    /// <summary>Starts <see cref="Endless"/>, and gives the path of its outcome once its light is on.</summary>
    public static async Task<string> StartEndless(this ServedRig rig, bool record = true)
    {
        var job = await rig.Post("start", Endless(record));
        await rig.Until(state => (double?)state["progress"] > 0);
        return $"runs/{job["id"]}";
    }

    public static string RunFolder(this ServedRig rig, JsonNode outcome) =>
        Path.Combine(rig.Day, (string)outcome["recording"]!);

    public static (double X, double Y) Centre(this JsonNode state) =>
        ((double)state["centre"]!["x"]!, (double)state["centre"]!["y"]!);

    public static (int Number, string Label) Cell(this JsonNode state) =>
        ((int)state["cell"]!["number"]!, (string)state["cell"]!["label"]!);

    /// <summary>One key of each entry in a list, such as the <c>text</c> of the <c>alarms</c>.</summary>
    public static List<string> Texts(this JsonNode state, string list, string key = "text") =>
        [.. state[list]!.AsArray().Select(entry => $"{entry![key]}")];

    public static bool Says(this JsonNode state, string list, string words) =>
        state.Texts(list).Exists(text => text.Contains(words, StringComparison.Ordinal));

    public static async Task Refused(HttpStatusCode status, string because, Task request)
    {
        var error = await Assert.ThrowsAsync<HttpRequestException>(() => request);
        Assert.Contains(because, (string?)JsonNode.Parse(error.Message)!["error"]);
        Assert.Equal(status, error.StatusCode);
    }
}
