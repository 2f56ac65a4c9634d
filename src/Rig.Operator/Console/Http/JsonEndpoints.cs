using System.Net;
using System.Text.Json;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Rig.Core;

namespace Rig.Operator.Console;

/// <summary>Adds routes under <c>/api/</c> that take and give JSON.</summary>
/// <remarks>
/// The work of a request is done on a new thread, since it may be slow or wait for the disk. Only Stop, and what is
/// known without either, are answered on the web server's own threads.
/// </remarks>
/// <param name="app">The web server.</param>
/// <param name="state">Gives the snapshot with which a command is answered.</param>
internal sealed class JsonEndpoints(WebApplication app, StateView state)
{
    /// <summary>Adds a GET that may read files.</summary>
    public void Get(string path, Func<HttpRequest, object> read) =>
        GetWhenReady(path, request => OwnThread.Run(() => read(request)));

    /// <summary>Adds a GET that answers at once, from memory.</summary>
    public void GetAtOnce(string path, Func<HttpRequest, object> read) =>
        app.MapGet($"/api/{path}", context => Answer(context, read(context.Request)));

    /// <summary>Adds a GET that may wait for its answer.</summary>
    public void GetWhenReady(string path, Func<HttpRequest, Task<object>> read)
    {
        async Task Handle(HttpContext context)
        {
            var answer = await read(context.Request);
            await Answer(context, answer);
        }
        app.MapGet($"/api/{path}", Handle);
    }

    /// <summary>Adds a POST that has an answer of its own. A body with unknown or missing keys is refused.</summary>
    public void Post<TBody>(string path, Func<TBody, HttpRequest, object> act)
    {
        async Task Handle(HttpContext context)
        {
            var body = await ReadBody<TBody>(context.Request);
            var answer = await OwnThread.Run(() => act(body, context.Request));
            await Answer(context, answer);
        }
        app.MapPost($"/api/{path}", Handle);
    }

    /// <summary>Adds a POST that changes something, and answers with the state after the change.</summary>
    public void Command<TBody>(string path, Action<TBody, HttpRequest> act)
    {
        object ActAndDescribe(TBody body, HttpRequest request)
        {
            act(body, request);
            return state.Snapshot();
        }
        Post<TBody>(path, ActAndDescribe);
    }

    /// <summary>Adds a command that needs nothing from its body.</summary>
    public void Command(string path, Action<HttpRequest> act) =>
        Command<JsonElement>(path, (_, request) => act(request));

    /// <summary>Adds a command that acts at once, without first reading its body or starting a thread.</summary>
    public void UrgentCommand(string path, Action act)
    {
        Task Handle(HttpContext context)
        {
            RequireJson(context.Request);
            act();
            return Answer(context, state.Snapshot());
        }
        app.MapPost($"/api/{path}", Handle);
    }

    /// <summary>A form on another site cannot send this content type, so it cannot give commands.</summary>
    private static void RequireJson(HttpRequest request)
    {
        if (!request.HasJsonContentType())
            throw new RequestRefusedException(HttpStatusCode.UnsupportedMediaType, "Send JSON, as application/json.");
    }

    private static async Task<TBody> ReadBody<TBody>(HttpRequest request)
    {
        RequireJson(request);
        var body = await request.ReadFromJsonAsync<TBody>(Json.Strict);
        return body ?? throw new RequestRefusedException(HttpStatusCode.BadRequest, "Send a JSON object.");
    }

    private static Task Answer(HttpContext context, object value) =>
        context.Response.WriteAsJsonAsync(value, Json.Compact);
}
