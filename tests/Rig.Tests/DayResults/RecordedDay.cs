using System.Text.Json.Nodes;

namespace Rig.Tests.DayResults;

/// <summary>A day that is recorded through <c>rig run</c>, on a small virtual rig.</summary>
internal sealed class RecordedDay : IDisposable
{
    private readonly string rig;
    private int runCount;

    public RecordedDay(Func<TempFolder, string>? writeRig = null) =>
        rig = writeRig?.Invoke(Temp) ?? SmallPatchRig.Write(Temp, umPerPx: 12);

    public TempFolder Temp { get; } = new();

    public string Folder => Temp["day"];

    public string this[string name] => Path.Combine(Folder, name);

    /// <summary>The rows of a CSV file, each by its headings.</summary>
    public static List<Dictionary<string, string>> ReadCsv(string path)
    {
        using var parser = new Microsoft.VisualBasic.FileIO.TextFieldParser(path) { Delimiters = [","] };
        var headings = parser.ReadFields()!;
        var rows = new List<Dictionary<string, string>>();
        while (parser.ReadFields() is { } cells)
        {
            Assert.Equal(headings.Length, cells.Length);
            rows.Add(headings.Zip(cells).ToDictionary());
        }
        return rows;
    }

    /// <summary>Records one run, with a seed of its own.</summary>
    /// <param name="name">The name of its folder.</param>
    /// <param name="what">The protocol and its flags, with spaces between them.</param>
    public void Run(string name, string what)
    {
        runCount++;
        string[] place = ["--rig", rig, "--day", Folder, "--out", this[name], "--seed", $"{runCount}"];
        RigCli.Succeed(["run", .. what.Split(' '), .. place]);
    }

    public JsonNode Pool() => RigCli.Succeed("fit", Folder, "--pool", "--json").Json;

    public void Dispose() => Temp.Dispose();
}

/// <summary>Short ways into the documents that the commands print.</summary>
internal static class JsonQueries
{
    public static List<JsonNode> Items(this JsonNode node, string key) => [.. node[key]!.AsArray().OfType<JsonNode>()];

    public static string Text(this JsonNode node, string key) => node[key]!.ToString();

    public static List<string> Texts(this JsonNode node, string list, string key) =>
        node.Items(list).ConvertAll(item => item.Text(key));

    public static double Value(this JsonNode fit, string key) => (double)fit["values"]![key]!;

    public static double Error(this JsonNode fit, string key) => (double)fit["errors"]![key]!;

    public static List<JsonNode> Cells(this JsonNode day) =>
        [
            .. day.Items("animals")
                .SelectMany(animal => animal.Items("preparations"))
                .SelectMany(one => one.Items("cells")),
        ];
}
