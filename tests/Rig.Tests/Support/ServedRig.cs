using System.Diagnostics;
using System.Net.Http.Json;
using System.Text.Json.Nodes;

namespace Rig.Tests.Support;

/// <summary>A <c>rig serve</c> process on a free loopback port, with a lab folder of its own.</summary>
internal sealed class ServedRig : IDisposable
{
    private readonly ChildProcess process;

    /// <param name="environment">Gives more variables for the process, such as a <c>FaultyDisk</c>'s.</param>
    public ServedRig(
        Func<TempFolder, string> rig,
        string? token = null,
        Func<TempFolder, (string Name, string Value)[]>? environment = null
    )
    {
        string[] guard = token is null ? [] : ["--token-file", Folder.Write("token.txt", token)];
        var start = new ProcessStartInfo(
            Path.Combine(AppContext.BaseDirectory, OperatingSystem.IsWindows() ? "rig.exe" : "rig"),
            ["serve", "--rig", rig(Folder), "--folder", Folder["."], "--port", "0", "--seed", "2", .. guard]
        );
        foreach (var (name, value) in environment?.Invoke(Folder) ?? [])
            start.Environment[name] = value;
        process = ChildProcess.Launch(start);
        var line = process.ReadLine();
        Address = new Uri(new Uri(line[line.IndexOf("http", StringComparison.Ordinal)..]), "/");
        Http = new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = Address };
    }

    public TempFolder Folder { get; } = new();

    public Uri Address { get; }

    public Uri Live => new($"ws://{Address.Authority}/api/live");

    public HttpClient Http { get; }

    public async Task<JsonNode> Get(string path) => await Read(await Http.GetAsync($"api/{path}"));

    public async Task<JsonNode> Post(string path, object? body = null) =>
        await Read(await Http.PostAsJsonAsync($"api/{path}", body ?? new { }));

    public async Task<JsonNode> Until(Func<JsonNode, bool> condition)
    {
        for (var waited = Stopwatch.StartNew(); ; await Task.Delay(50))
        {
            var state = await Get("state");
            if (condition(state))
                return state;
            if (waited.Elapsed.TotalSeconds > 120)
                throw new TimeoutException($"The state stayed at {state}\n{process.ErrorSoFar}");
        }
    }

    public void Dispose()
    {
        Http.Dispose();
        process.Dispose();
        Folder.Dispose();
    }

    private static async Task<JsonNode> Read(HttpResponseMessage response) =>
        await response.Content.ReadAsStringAsync() is var text && response.IsSuccessStatusCode
            ? JsonNode.Parse(text)!
            : throw new HttpRequestException(text, null, response.StatusCode);
}
