using System.Net;
using System.Net.Http.Json;
using System.Net.WebSockets;
using Rig.Recordings;
using Rig.Recordings.Log;

namespace Rig.Tests.Operator;

public class ConsoleApiTests
{
    private static CancellationToken Cancel => TestContext.Current.CancellationToken;

    [Fact]
    public async Task OtherSitesAndOtherFoldersAreRefused()
    {
        using var outside = new TempFolder();
        using var rig = new ServedRig(folder => SmallPatchRig.Write(folder));
        foreach (
            var (header, value) in new[]
            {
                ("Origin", "http://other.example"),
                ("Origin", "null"),
                ("Host", "other.example"),
                ("Sec-Fetch-Site", "cross-site"),
            }
        )
        {
            using var request = new HttpRequestMessage(HttpMethod.Post, "api/stop")
            {
                Content = JsonContent.Create(new { }),
                Headers = { { header, value } },
            };
            Assert.Equal(HttpStatusCode.Forbidden, (await rig.Http.SendAsync(request, Cancel)).StatusCode);
        }
        using var socket = new ClientWebSocket { Options = { Proxy = null, CollectHttpResponseDetails = true } };
        socket.Options.SetRequestHeader("Origin", "http://other.example");
        await Assert.ThrowsAsync<WebSocketException>(() => socket.ConnectAsync(rig.Live, Cancel));
        Assert.Equal(HttpStatusCode.Forbidden, socket.HttpStatusCode);
        Assert.Equal(
            HttpStatusCode.UnsupportedMediaType,
            (await rig.Http.PostAsync("api/stop", new StringContent("{}"), Cancel)).StatusCode
        );

        var script = outside.Write("elsewhere.csx", "rig.Note(\"ran\");");
        await Refused(HttpStatusCode.NotFound, "no protocol", rig.Post("start", new { name = script }));
        await Refused(HttpStatusCode.NotFound, "no recording", rig.Get($"recordings/{Uri.EscapeDataString("../..")}"));
        await Refused(
            HttpStatusCode.BadRequest,
            "inside its own folder",
            rig.Post("check", new { name = "flashed-images", settings = new { images = outside["."] } })
        );
        await Refused(
            HttpStatusCode.BadRequest,
            "recrod",
            rig.Post("start", new { name = "health-check", recrod = true })
        );

        Directory.CreateDirectory(rig.Folder["stimuli"]);
        File.Copy(script, rig.Folder["stimuli/mine.csx"]);
        Assert.Contains((await rig.Get("protocols")).AsArray(), offer => (string?)offer!["name"] == "mine");
    }

    [Fact]
    public async Task ATokenIsAskedFor()
    {
        using var rig = new ServedRig(folder => SmallPatchRig.Write(folder), token: "a-token-of-some-length");
        await Refused(HttpStatusCode.Unauthorized, "token", rig.Get("state"));
        rig.Http.DefaultRequestHeaders.Authorization = new("Bearer", "a-token-of-some-length");
        Assert.Equal("idle", (string?)(await rig.Get("state"))["status"]);
    }

    [Fact]
    [Long]
    public async Task RapidCommandsFromTwoClientsLeaveOneTruth()
    {
        using var rig = new ServedRig(folder => SmallPatchRig.Write(folder));
        // This one never reads, as a frozen page would not.
        using var frozen = new ClientWebSocket { Options = { Proxy = null } };
        await frozen.ConnectAsync(rig.Live, Cancel);
        var accepted = await Task.WhenAll(
            Enumerable
                .Range(0, 2)
                .Select(async client =>
                {
                    var (random, started) = (new Random(client), 0);
                    string[] commands = ["start", "start", "stop", "pause", "resume"];
                    for (var click = 0; click < 60; await Task.Delay(random.Next(60), Cancel), click++)
                    {
                        var command = commands[random.Next(commands.Length)];
                        var response = await rig.Http.PostAsJsonAsync(
                            $"api/{command}",
                            new
                            {
                                name = "health-check",
                                record = true,
                                settings = new { duration_s = 600 },
                            },
                            Cancel
                        );
                        Assert.Contains(response.StatusCode, new[] { HttpStatusCode.OK, HttpStatusCode.Conflict });
                        started += command == "start" && response.IsSuccessStatusCode ? 1 : 0;
                    }
                    return started;
                })
        );
        await rig.Post("stop");
        Assert.False((bool)(await rig.Until(state => (string?)state["status"] == "idle"))["saving"]!);
        var recordings = rig.RunFolders.Select(Recording.Open).ToList();
        Assert.Equal(accepted.Sum(), recordings.Count);
        Assert.All(recordings, recording => Assert.Equal(RunOutcome.Stopped, recording.End?.Outcome));
    }

    [Fact]
    [Long]
    public async Task PausesAcceptsAndCorrectionsAreKept()
    {
        using var rig = new ServedRig(folder => SmallPatchRig.Write(folder));
        var run = await rig.Post("start", new { name = "centre-split-field", record = true });
        var name = (string)(await rig.Until(state => state["choices"]!.AsArray().Count > 0))["recording"]!;
        await rig.Post("pause");
        await rig.Until(state => (string?)state["status"] == "paused");
        await rig.Post("labels", new { subject = "group", text = "drug" });
        var chosen = (await rig.Post("resume"))["choices"]!.AsArray().Count;
        await rig.Until(state => state["choices"]!.AsArray().Count > chosen);
        await rig.Post("accept");
        Assert.Equal("accepted", (string?)(await rig.Get($"runs/{run["id"]}"))["result"]!["outcome"]);

        foreach (var (subject, text) in new[] { ("cell", "first"), ("cell", "second"), ("epoch 0", "reject") })
            await rig.Post($"recordings/{name}/annotations", new { subject, text });
        var recording = Recording.Open(rig.Folder[$"recordings/{name}"]);
        var annotations = recording.Annotations;
        Assert.Equal("second", annotations.Specimen.Cell);
        Assert.Contains(annotations.History, change => change.Text == "first");
        Assert.True(annotations.IsRejected(0));
        Assert.Equal(
            ("", "drug"),
            (annotations.GroupOf(0), annotations.GroupOf(recording.All<EpochQueued>().Last().Epoch))
        );
    }

    [Fact]
    [Long]
    public async Task ThePythonExampleClosesALoop()
    {
        using var rig = new ServedRig(folder => SmallPatchRig.Write(folder, simulation: "off_centre_um = 25"));
        var lines = Python
            .Run(Python.With(), TestData.InRepository("examples/close_the_loop.py"), $"{rig.Address}")
            .Trim()
            .Split('\n');
        Assert.Equal(6, (await rig.Get("recordings")).AsArray().Count);
        Assert.InRange(double.Parse(lines[^1].Split(' ')[^1]), 0.02, 0.9);
    }

    private static async Task Refused(HttpStatusCode status, string because, Task request)
    {
        var error = await Assert.ThrowsAsync<HttpRequestException>(() => request);
        Assert.Equal(status, error.StatusCode);
        Assert.Contains(because, error.Message);
    }
}
