using System.Net;
using System.Text.Json;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Rig.Core;
using Rig.Experiments.Live;

namespace Rig.Operator.Console;

/// <summary>The web console of an open rig. Nothing that a page does or fails to do touches the experiment, but for its commands.</summary>
public sealed class ConsoleServer : IDisposable
{
    private const int LimitBodyBytes = 1 << 16;
    private readonly CancellationTokenSource stop = new();
    private readonly WebApplication app;
    private readonly Desk desk;
    private readonly Thread feeding;

    /// <summary>Starts the rig, which must run on the wall clock, and listens.</summary>
    /// <param name="token">What every request must carry. It is needed for any address but loopback.</param>
    public ConsoleServer(Pipeline pipeline, Lab lab, StartRecording startRecording, IPEndPoint address, string? token)
    {
        if (token is null && !IPAddress.IsLoopback(address.Address))
            throw new ArgumentException("A console beyond loopback needs a token.", nameof(token));
        desk = new Desk(pipeline, lab, startRecording);
        var feed = new LiveFeed(desk);
        // The empty builder reads no settings from files or the environment, which could open other addresses.
        var builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions());
        builder
            .WebHost.UseKestrelCore()
            .ConfigureKestrel(kestrel =>
            {
                kestrel.Listen(address);
                (kestrel.AddServerHeader, kestrel.Limits.MaxRequestBodySize) = (false, LimitBodyBytes);
            });
        builder.Services.AddRoutingCore().AddSingleton<IHostLifetime, NoSignals>();
        app = builder.Build();
        app.Use(AnswerErrors);
        app.Use(new Gatekeeper(token).Admit);
        app.UseWebSockets();
        new Routes(app, desk, lab).Map();
        app.MapGet("/{file?}", SendPage);
        app.MapGet("/api/live", async context =>
            await feed.Serve(
                context.WebSockets.IsWebSocketRequest
                    ? await context.WebSockets.AcceptWebSocketAsync()
                    : throw new RequestRefused(400, "This is a WebSocket."),
                stop.Token
            )
        );
        app.StartAsync().GetAwaiter().GetResult();
        pipeline.Start();
        feeding = new Thread(() => feed.Run(stop.Token)) { Name = "console feed", IsBackground = true };
        feeding.Start();
    }

    public int Port => new Uri(app.Urls.First()).Port;

    /// <summary>Stops any run, and waits for its recording to close.</summary>
    public void Dispose()
    {
        stop.Cancel();
        desk.Stop();
        using (var patience = new CancellationTokenSource(TimeSpan.FromSeconds(2)))
            app.StopAsync(patience.Token).GetAwaiter().GetResult();
        desk.Dispose();
        feeding.Join();
        ((IDisposable)app).Dispose();
        stop.Dispose();
    }

    private static async Task AnswerErrors(HttpContext context, RequestDelegate next)
    {
        try
        {
            await next(context);
        }
        catch (Exception error) when (!context.Response.HasStarted && !context.RequestAborted.IsCancellationRequested)
        {
            context.Response.StatusCode = error switch
            {
                RequestRefused refused => refused.Status,
                BadHttpRequestException bad => bad.StatusCode,
                InputException or JsonException => 400,
                _ => 500,
            };
            // An error in a file keeps its file and line; one in a setting is shown beside that setting.
            var message = error is InputException input && !input.Place.Contains(':') ? input.Cause : error.Message;
            await context.Response.WriteAsJsonAsync(
                new { Error = message, (error as InputException)?.Place },
                Json.Compact
            );
        }
    }

    private static async Task SendPage(HttpContext context)
    {
        var file = context.Request.RouteValues["file"] as string ?? "index.html";
        using var reader = new StreamReader(
            typeof(ConsoleServer).Assembly.GetManifestResourceStream($"Rig.Operator.Console.Web.{file}")
                ?? throw new RequestRefused(404, "There is no such page.")
        );
        var text = await reader.ReadToEndAsync();
        context.Response.ContentType =
            $"text/{Path.GetExtension(file) switch { ".js" => "javascript", ".css" => "css", _ => "html" }}; charset=utf-8";
        // Red from the first byte: a script could change it only after other colours had been on the screen.
        await context.Response.WriteAsync(
            file == "index.html" && context.Request.Cookies["theme"] == "red"
                ? text.Replace("data-theme=\"dark\"", "data-theme=\"red\"")
                : text
        );
    }

    /// <summary>Leaves Ctrl+C to the command line, which has a recording to close first.</summary>
    private sealed class NoSignals : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
