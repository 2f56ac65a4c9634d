using System.Text.Json;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Rig.Core;
using Rig.Operator.Figures;
using Rig.Operator.Reports;
using Rig.Recordings;
using Rig.Recordings.Days;
using Rig.Recordings.Results;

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

    /// <summary>Adds every route of the API but the WebSocket, and the routes of the reports.</summary>
    public void Map()
    {
        MapState();
        MapProtocols();
        MapRuns();
        MapQueue();
        MapSteering();
        MapCells();
        MapRecordings();
    }

    private void MapState()
    {
        api.GetAtOnce("state", _ => state.Snapshot());
        api.GetAtOnce("layout", _ => state.Layout());
        api.Command("alarms/{id:int}/acknowledge", request => model.Messages.Alarms.Acknowledge(IdIn(request)));
        api.Command("reconnect", _ => model.Reconnector.Reconnect());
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

        var preview = new PreviewView(model.Jobs, model.State);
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
        KeptCommand<MoveBody>("queue/{id:int}/move", (body, request) => model.Queue.Move(IdIn(request), body.To));
        KeptCommand<JsonElement>("queue/{id:int}/remove", (_, request) => model.Queue.Remove(IdIn(request)));
    }

    private void MapSteering()
    {
        var steering = model.Steering;
        api.Command("pause", _ => steering.Pause());
        api.Command("resume", _ => steering.Resume());
        api.Command("accept", _ => steering.Accept());
        KeptCommand<TargetBody>("target", (body, _) => steering.SetTarget(body.Unit, body.Channel));
        KeptCommand<CentreBody>("centre", (body, _) =>
            steering.MoveCentre(new PointUm(body.XUm, body.YUm), body.Relative)
        );
    }

    private void MapCells()
    {
        var cells = model.Cells;
        api.GetAtOnce("cells", _ => CellViews.List(model.Day.State));
        KeptCommand<NewCellBody>("cells/new", (body, _) => cells.New(body.Label));
        KeptCommand<JsonElement>("cells/{id:int}/select", (_, request) => cells.Select(IdIn(request)));
        KeptCommand<TextBody>("cells/{id:int}/labels", (body, request) =>
            cells.Correct(IdIn(request), body.Subject, body.Text)
        );
        KeptCommand<ChangeBody>("undo", (body, _) => cells.Undo(body.Change));
        KeptCommand<ChangeBody>("redo", (body, _) => cells.Redo(body.Change));
    }

    private void MapRecordings()
    {
        var labelsAndNotes = model.LabelsAndNotes;
        KeptCommand<TextBody>("labels", (body, _) => labelsAndNotes.SetLabel(body.Subject, body.Text));
        KeptCommand<TextBody>("notes", (body, _) => labelsAndNotes.AddNote(body.Text));
        KeptCommand<TextBody>("recordings/{name}/annotations", (body, request) => Annotate(request, body));

        var list = new RecordingList(model.Lab.Recordings, model.Day);
        api.Get("recordings", _ => list.Entries());
        api.Get("recordings/{name}", request => RecordingViews.Details(RecordingIn(request)));
        app.MapGet("/recordings/{name}/report", SendReport);
        app.MapGet("/day/report", context => SendPage(context, ReportOfDay));
    }

    /// <summary>Adds a command that the day journals. It acts at once, and its answer waits briefly.</summary>
    private void KeptCommand<TBody>(string path, Action<TBody, HttpRequest> act) =>
        api.Command<TBody>(path, (body, request) =>
        {
            act(body, request);
            model.Disk.AwaitBriefly();
        });

    private void Annotate(HttpRequest request, TextBody body)
    {
        // The run under way is known without asking the disk.
        var run = NameIn(request);
        if (run != model.State.Active?.Job.RecordingName)
            RecordingFolderIn(request);
        model.LabelsAndNotes.Annotate(run, body.Subject, body.Text);
        model.Figures.MarkOutdated();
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
        model.Disk.AwaitBriefly();
        return JobViews.Summary(job);
    }

    private Task<object> AwaitOutcome(HttpRequest request)
    {
        var job = model.Queue.Find(IdIn(request));
        return JobViews.Outcome(job, request.HttpContext.RequestAborted);
    }

    private async Task SendFigure(HttpContext context)
    {
        var png = await OwnThread.Run(() => model.Figures.Png(IdIn(context.Request), Themes.InQuery(context.Request)));
        await Results.Bytes(png, "image/png").ExecuteAsync(context);
    }

    private Task SendReport(HttpContext context) =>
        SendPage(context, theme => Report.Of(RecordingIn(context.Request), theme));

    private string ReportOfDay(FigureTheme theme)
    {
        var report = new DayReport(DayPart.Of(Day.Open(model.Day.Folder)))
        {
            Theme = theme,
            LinkTo = run => $"/recordings/{Uri.EscapeDataString(run.Name)}/report",
        };
        return report.Build();
    }

    /// <summary>A report is made afresh, so that it has the console's colours and the latest corrections.</summary>
    private static async Task SendPage(HttpContext context, Func<FigureTheme, string> write)
    {
        context.Response.Headers.ContentSecurityPolicy = ReportContentPolicy;
        var page = await OwnThread.Run(() => OwnFiles.Use(() => write(Themes.InCookie(context.Request))));
        await Results.Text(page, "text/html; charset=utf-8").ExecuteAsync(context);
    }

    private Recording RecordingIn(HttpRequest request) =>
        OwnFiles.Use(() => Recording.Open(RecordingFolderIn(request)));

    private string RecordingFolderIn(HttpRequest request) => model.Lab.Recordings.PathOf(NameIn(request));

    private static string NameIn(HttpRequest request) => (string)request.RouteValues["name"]!;

    private static int IdIn(HttpRequest request) => int.Parse((string)request.RouteValues["id"]!);
}
