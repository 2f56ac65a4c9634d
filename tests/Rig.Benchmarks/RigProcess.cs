using System.Text.Json.Nodes;

namespace Rig.Benchmarks;

/// <summary>Runs <c>rig</c>, or another program, as a user would.</summary>
internal static class RigProcess
{
    public static string Executable { get; } =
        Path.Combine(AppContext.BaseDirectory, OperatingSystem.IsWindows() ? "rig.exe" : "rig");

    public static JsonNode Json(params string[] args) => JsonNode.Parse(Output(Executable, [.. args, "--json"]))!;

    public static string Output(string program, params string[] args)
    {
        using var process = ChildProcess.Launch(program, args);
        var result = process.Finish();
        return result.Status == 0
            ? result.Out
            : throw new InvalidOperationException($"{program} {string.Join(' ', args)} failed: {result.Error}");
    }
}
