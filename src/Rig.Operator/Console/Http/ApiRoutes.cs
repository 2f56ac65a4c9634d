using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Rig.Core;
using Rig.Operator.Reports;
using Rig.Recordings;

namespace Rig.Operator.Console;

/// <summary>The HTTP API, as <c>docs/api.md</c> describes it: which part of the console serves each path.</summary>
/// <param name="app">The web server to add the routes to.</param>
/// <param name="model">The parts that do the work.</param>
/// <param name="state">Takes snapshots of them.</param>
internal sealed class ApiRoutes(WebApplication app, ConsoleModel model, StateView state)
{
    // A report has its style and its images inside it, and has no scripts.
    private const string ReportContentPolicy =
        "default-src 'none'; img-src data:; style-src 'unsafe-inline'; frame-ancestors 'none'";

    private readonly JsonEndpoints api = new(app, state);

    /// <summary>Adds every route of the API but the WebSocket, and the route of a recording's report.</summary>
    public void Map()
    {
        MapState();
        MapProtocols();
        MapRuns();
        MapQueue();
        MapSteering();
        MapRecordings();
    }

    private void MapState()
    {
        api.Get("state", _ => state.Snapshot());
        api.Get("layout", _ => state.Layout());
        api.Command("alarms/{id:int}/acknowledge", request => model.Messages.Alarms.Acknowledge(IdIn(request)));
        app.MapGet("/api/figures/{id:int}", SendFigure);
    }

    private void MapProtocols()
    {
        var lab = model.Lab;
        api.Get("protocols", _ => lab.Offers());
        api.Get("protocols/{name}", request => lab.Describe(NameIn(request)));
        api.Get("presets/{name}", request => lab.PresetsOf(NameIn(request)));
        api.Command<PresetBody>("presets/{name}", (body, request) =>
            lab.SavePreset(NameIn(request), body.Preset, body.Settings)
        );

        var preview = new PreviewView(model.Jobs, model.Pipeline.Screen);
        api.Post<RunBody>("check", (body, request) => preview.Of(body.ToRequest(), request.HttpContext.RequestAborted));
    }

    private void MapRuns()
    {
        api.Post<RunBody>("start", (body, _) => Start(body.ToRequest()));
        api.Command<LightBody>("light", (body, _) => ChangeLight(body));
        api.UrgentCommand("stop", model.Runs.Stop);
        api.GetWhenReady("runs/{id:int}", AwaitOutcome);
    }

    private void MapQueue()
    {
        api.Post<RunBody>("queue", (body, _) => Enqueue(body.ToRequest()));
        api.Command("queue/start", _ => model.Runs.StartQueue());
        api.Command<MoveBody>("queue/{id:int}/move", (body, request) => model.Queue.Move(IdIn(request), body.To));
        api.Command("queue/{id:int}/remove", request => model.Queue.Remove(IdIn(request)));
    }

    private void MapSteering()
    {
        var steering = model.Steering;
        api.Command("pause", _ => steering.Pause());
        api.Command("resume", _ => steering.Resume());
        api.Command("accept", _ => steering.Accept());
        api.Command<TargetBody>("target", (body, _) => steering.SetTarget(body.Unit, body.Channel));
        api.Command<CentreBody>("centre", (body, _) =>
            steering.MoveCentre(new PointUm(body.XUm, body.YUm), body.Relative)
        );
    }

    private void MapRecordings()
    {
        var labelsAndNotes = model.LabelsAndNotes;
        api.Command<TextBody>("labels", (body, _) => labelsAndNotes.SetLabel(body.Subject, body.Text));
        api.Command<TextBody>("notes", (body, _) => labelsAndNotes.AddNote(body.Text));
        api.Command<TextBody>("recordings/{name}/annotations", (body, request) =>
            labelsAndNotes.Annotate(RecordingFolderIn(request), body.Subject, body.Text)
        );

        api.Get("recordings", _ => RecordingViews.List(model.Lab.Recordings.Paths()));
        api.Get("recordings/{name}", request => RecordingViews.Details(Recording.Open(RecordingFolderIn(request))));
        app.MapGet("/recordings/{name}/report", SendReport);
    }

    private object Start(RunRequest request)
    {
        var job = model.Runs.Start(() => model.Jobs.Create(request));
        return JobViews.Summary(job);
    }

    private void ChangeLight(LightBody body) => model.Runs.Start(() => model.Jobs.CreateLightChange(body.ToProtocol()));

    private object Enqueue(RunRequest request)
    {
        var job = model.Jobs.Create(request);
        model.Queue.Add(job);
        return JobViews.Summary(job);
    }

    private Task<object> AwaitOutcome(HttpRequest request)
    {
        var job = model.Queue.Find(IdIn(request));
        return JobViews.Outcome(job, request.HttpContext.RequestAborted);
    }

    private Task SendFigure(HttpContext context)
    {
        var png = model.Figures.Png(IdIn(context.Request), Themes.InQuery(context.Request));
        return Results.Bytes(png, "image/png").ExecuteAsync(context);
    }

    /// <summary>The report is made afresh, so that it has the console's colours and the latest corrections.</summary>
    private Task SendReport(HttpContext context)
    {
        context.Response.Headers.ContentSecurityPolicy = ReportContentPolicy;
        var recording = Recording.Open(RecordingFolderIn(context.Request));
        var page = Report.Of(recording, Themes.InCookie(context.Request));
        return Results.Text(page, "text/html; charset=utf-8").ExecuteAsync(context);
    }

    private string RecordingFolderIn(HttpRequest request) => model.Lab.Recordings.PathOf(NameIn(request));

    private static string NameIn(HttpRequest request) => (string)request.RouteValues["name"]!;

    private static int IdIn(HttpRequest request) => int.Parse((string)request.RouteValues["id"]!);
}
