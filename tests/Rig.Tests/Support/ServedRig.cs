using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;
using System.Net.Http.Json;
using System.Text.Json.Nodes;
using Rig.Recordings;

namespace Rig.Tests.Support;

/// <summary>A <c>rig serve</c> process on a free loopback port, with a lab folder of its own.</summary>
internal sealed class ServedRig : IDisposable
{
    private readonly string[] arguments;
    private readonly (string Name, string Value)[] variables;
    private ChildProcess process;

    /// <param name="environment">Gives more variables for the process, such as a <c>FaultyDisk</c>'s.</param>
    public ServedRig(
        Func<TempFolder, string> rig,
        string? token = null,
        Func<TempFolder, (string Name, string Value)[]>? environment = null,
        int seed = 2
    )
    {
        string[] guard = token is null ? [] : ["--token-file", Folder.Write("token.txt", token)];
        arguments =
        [
            "serve",
            "--rig",
            rig(Folder),
            "--folder",
            Folder["."],
            "--port",
            "0",
            "--seed",
            $"{seed}",
            .. guard,
        ];
        variables = environment?.Invoke(Folder) ?? [];
        Launch();
    }

    public TempFolder Folder { get; } = new();

    /// <summary>The day's folder.</summary>
    public string Day => Folder["recordings"];

    /// <summary>The folders of the day's runs, in order of name.</summary>
    public string[] RunFolders =>
        [.. Directory.GetDirectories(Day).Where(Recording.IsAt).Order(StringComparer.Ordinal)];

    /// <summary>It changes with each restart, as does <see cref="Http"/>.</summary>
    public Uri Address { get; private set; }

    public Uri Live => new($"ws://{Address.Authority}/api/live");

    public HttpClient Http { get; private set; }

    /// <summary>What the present process has told the terminal so far.</summary>
    public string Terminal => process.ErrorSoFar;

    /// <summary>Ends the process at once, as a crash would. Its folder stays.</summary>
    public void Kill() => process.Dispose();

    /// <summary>Only sends the signal. The process has then stopped, but may not yet have gone.</summary>
    public void SendKill() => process.Kill();

    /// <summary>Ends the process as Ctrl+C does, and waits for it. Not for Windows.</summary>
    public CliResult Interrupt()
    {
        PosixSignals.Interrupt(process);
        return process.Finish();
    }

    /// <summary>Kills the process if it is still there, and starts the same command again.</summary>
    public void Restart()
    {
        Kill();
        Http.Dispose();
        Launch();
    }

    /// <summary>Starts a run, waits until it is over, and gives its outcome as <c>GET runs/N</c> does.</summary>
    public async Task<JsonNode> Run(string name, object? settings = null, bool record = true)
    {
        var job = await Post(
            "start",
            new
            {
                name,
                settings,
                record,
            }
        );
        return await Get($"runs/{job["id"]}");
    }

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

    [MemberNotNull(nameof(process), nameof(Address), nameof(Http))]
    private void Launch()
    {
        var executable = Path.Combine(AppContext.BaseDirectory, OperatingSystem.IsWindows() ? "rig.exe" : "rig");
        var start = new ProcessStartInfo(executable, arguments);
        foreach (var (name, value) in variables)
            start.Environment[name] = value;
        process = ChildProcess.Launch(start);
        var line = process.ReadLine();
        Address = new Uri(new Uri(line[line.IndexOf("http", StringComparison.Ordinal)..]), "/");
        Http = new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = Address };
    }

    private static async Task<JsonNode> Read(HttpResponseMessage response) =>
        await response.Content.ReadAsStringAsync() is var text && response.IsSuccessStatusCode
            ? JsonNode.Parse(text)!
            : throw new HttpRequestException(text, null, response.StatusCode);
}
