using System.Text.Json;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Rig.Core;
using Rig.Experiments;
using Rig.Operator.Figures;
using Rig.Operator.Reports;
using Rig.Recordings;

namespace Rig.Operator.Console;

/// <summary>The HTTP API, as <c>docs/api.md</c> describes it.</summary>
internal sealed class Routes(WebApplication app, Desk desk, Lab lab)
{
    public void Map()
    {
        Get("state", _ => desk.State());
        Get("layout", _ => desk.Layout);
        Get("protocols", _ => lab.Offers());
        Get("protocols/{name}", request => lab.Describe(Name(request)));
        Get("presets/{name}", request => lab.Presets(Name(request)));
        Command<PresetBody>("presets/{name}", (body, request) =>
            lab.SavePreset(Name(request), body.Preset, body.Settings)
        );
        Post<OrderBody>("check", (body, request) => desk.Check(body.ToOrder(), request.HttpContext.RequestAborted));
        Post<OrderBody>("start", (body, _) => Desk.Describe(desk.Start(body.ToOrder(), default)));
        Post<OrderBody>("queue", (body, _) => Desk.Describe(desk.Enqueue(body.ToOrder(), default)));
        Command("queue/start", _ => desk.StartQueue());
        Command<MoveBody>("queue/{id:int}/move", (body, request) => desk.Move(Id(request), body.To));
        Command("queue/{id:int}/remove", request => desk.Move(Id(request), null));
        // With no body to read and no thread to start first.
        app.MapPost("/api/stop", context =>
        {
            RequireJson(context.Request);
            desk.Stop();
            return Answer(context, desk.State());
        });
        Command("pause", _ => desk.Pause(true));
        Command("resume", _ => desk.Pause(false));
        Command("accept", _ => desk.Accept());
        Command<CentreBody>("centre", (body, _) => desk.MoveCentre(new PointUm(body.XUm, body.YUm), body.Relative));
        Command<TargetBody>("target", (body, _) => desk.SetTarget(body.Unit, body.Channel));
        Command<LightBody>("light", (body, _) =>
            desk.SetLight(body.Background, body.BackgroundRstarPerS, body.Photoreceptor, body.Filters)
        );
        Command("alarms/{id:int}/acknowledge", request => desk.Acknowledge(Id(request)));
        Command<TextBody>("labels", (body, _) => desk.Label(body.Subject, body.Text));
        Command<TextBody>("notes", (body, _) => desk.AddNote(body.Text));
        Get("recordings", _ =>
            lab.RecordingNames().Select(name => RecordingViews.Entry(lab.RecordingFolder(name))).OfType<object>()
        );
        Get("recordings/{name}", request => RecordingViews.Details(Recording.Open(lab.RecordingFolder(Name(request)))));
        Command<TextBody>("recordings/{name}/annotations", (body, request) =>
            desk.Annotate(Name(request), body.Subject, body.Text)
        );

        app.MapGet("/api/runs/{id:int}", async context =>
            await Answer(context, await Outcome(desk.Find(Id(context.Request)), context.RequestAborted))
        );
        app.MapGet("/api/figures/{id:int}", context =>
            Results
                .Bytes(desk.Figures.Png(Id(context.Request), ThemeOf(context.Request.Query["theme"])), "image/png")
                .ExecuteAsync(context)
        );
        app.MapGet("/recordings/{name}/report", context =>
        {
            context.Response.Headers.ContentSecurityPolicy =
                "default-src 'none'; img-src data:; style-src 'unsafe-inline'; frame-ancestors 'none'";
            var page = Report.Of(
                Recording.Open(lab.RecordingFolder(Name(context.Request))),
                ThemeOf(context.Request.Cookies["theme"])
            );
            return Results.Text(page, "text/html; charset=utf-8").ExecuteAsync(context);
        });
    }

    private static FigureTheme ThemeOf(string? name) => name == "red" ? FigureTheme.Red : FigureTheme.Dark;

    // A form on another site cannot send this type.
    private static void RequireJson(HttpRequest request)
    {
        if (!request.HasJsonContentType())
            throw new RequestRefused(415, "Send JSON, as application/json.");
    }

    private static string Name(HttpRequest request) => (string)request.RouteValues["name"]!;

    private static int Id(HttpRequest request) => int.Parse((string)request.RouteValues["id"]!);

    private static Task Answer(HttpContext context, object value) =>
        context.Response.WriteAsJsonAsync(value, Json.Compact);

    private static async Task<object> Outcome(Job job, CancellationToken cancel)
    {
        var end = await job.Ended.Task.WaitAsync(cancel);
        List<Trial> trials;
        lock (job.Trials)
            trials = [.. job.Trials];
        return new
        {
            job.Id,
            end.Outcome,
            end.Reason,
            Recording = Path.GetFileName(job.Folder),
            Result = JsonSerializer.Deserialize<JsonElement>(job.ResultJson ?? "null"),
            Trials = trials.Select(trial => new
            {
                trial.Epoch.Epoch,
                trial.Epoch.Conditions,
                trial.Verified,
                trial.TimingFault,
                SpikeTimesS = trial.SpikeTimes(),
            }),
        };
    }

    private void Get(string path, Func<HttpRequest, object> read) =>
        app.MapGet($"/api/{path}", context => Answer(context, read(context.Request)));

    private void Post<T>(string path, Func<T, HttpRequest, object> act) => app.MapPost($"/api/{path}", async context =>
        {
            RequireJson(context.Request);
            var body = await context.Request.ReadFromJsonAsync<T>(Json.Strict)
                ?? throw new RequestRefused(400, "Send a JSON object.");
            // On a thread of its own: checks are slow, and a stop must never wait for a free thread behind them.
            await Answer(
                context,
                await Task.Factory.StartNew(
                    () => act(body, context.Request),
                    default,
                    TaskCreationOptions.LongRunning,
                    TaskScheduler.Default
                )
            );
        });

    private void Command<T>(string path, Action<T, HttpRequest> act) => Post<T>(path, (body, request) =>
        {
            act(body, request);
            return desk.State();
        });

    private void Command(string path, Action<HttpRequest> act) =>
        Command<JsonElement>(path, (_, request) => act(request));

    private sealed record OrderBody(string Name, Dictionary<string, JsonElement>? Settings = null, bool Record = false)
    {
        public Order ToOrder() =>
            new(
                Name,
                Settings?.ToDictionary(
                    pair => pair.Key,
                    pair =>
                        pair.Value.ValueKind == JsonValueKind.String ? pair.Value.GetString()! : pair.Value.GetRawText()
                ),
                Record
            );
    }

    private sealed record PresetBody(string Preset, Dictionary<string, string> Settings);

    private sealed record MoveBody(int To);

    private sealed record CentreBody(double XUm, double YUm, bool Relative = false);

    private sealed record TargetBody(int? Unit, int? Channel = null);

    private sealed record LightBody(
        double? Background = null,
        double? BackgroundRstarPerS = null,
        string? Photoreceptor = null,
        string[]? Filters = null
    );

    private sealed record TextBody(string Text, string Subject = "");
}
