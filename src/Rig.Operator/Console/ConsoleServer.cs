using System.Net;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Rig.Experiments.Live;

namespace Rig.Operator.Console;

/// <summary>The web console of an open rig: the operator's page, and the HTTP API behind it.</summary>
/// <remarks>
/// All of the state is kept here, and a page only shows snapshots of it and sends commands. A page that is closed,
/// reloaded or frozen therefore changes nothing at the rig. One thread takes the snapshots for all pages, and each run
/// has another.
/// </remarks>
public sealed class ConsoleServer : IDisposable
{
    private const int MostBodyBytes = 64 * 1024;

    // Requests that are still being answered get this long when the console closes.
    private static readonly TimeSpan ShutdownGrace = TimeSpan.FromSeconds(2);

    private readonly CancellationTokenSource closing = new();
    private readonly WebApplication app;
    private readonly ConsoleModel model;
    private readonly Thread feedThread;

    /// <summary>
    /// Serves a rig that is already open, and starts its acquisition. This console cannot reconnect the rig, and leaves
    /// its light and its amplifiers as they were opened.
    /// </summary>
    /// <param name="pipeline">The open rig, which must run on the wall clock. The caller disposes of it.</param>
    /// <param name="lab">The files and the plug-ins that requests may use.</param>
    /// <param name="startRecording">Creates the recording for each run that is to be saved.</param>
    /// <param name="address">Where to listen. Port 0 takes any port that is free.</param>
    /// <param name="token">What every request must carry. It may be null only on a loopback address.</param>
    /// <exception cref="ArgumentException">The address is not loopback, and there is no token.</exception>
    public ConsoleServer(Pipeline pipeline, Lab lab, StartRecording startRecording, IPEndPoint address, string? token)
        : this(OnOpenRig(pipeline, lab, startRecording), address, token) { }

    /// <summary>Opens the day in the lab's folder of recordings, and serves the rig as that day left it.</summary>
    /// <param name="rigName">The name of the rig. A day that another rig recorded is not resumed.</param>
    /// <param name="connect">Opens the rig, now and after each fault. The console closes it.</param>
    /// <param name="lab">The files and the plug-ins that requests may use.</param>
    /// <param name="address">Where to listen. Port 0 takes any port that is free.</param>
    /// <param name="token">What every request must carry. It may be null only on a loopback address.</param>
    /// <param name="tell">Takes lines for the terminal, such as what was resumed.</param>
    /// <exception cref="ArgumentException">The address is not loopback, and there is no token.</exception>
    /// <exception cref="Core.DeviceException">The rig cannot be opened, or another process has the day.</exception>
    public ConsoleServer(
        string rigName,
        ConnectRig connect,
        Lab lab,
        IPEndPoint address,
        string? token,
        Action<string> tell
    )
        : this(() => new ConsoleModel(rigName, connect, canReconnect: true, lab, tell), address, token) { }

    private ConsoleServer(Func<ConsoleModel> openModel, IPEndPoint address, string? token)
    {
        if (token is null && !IPAddress.IsLoopback(address.Address))
            throw new ArgumentException("A console beyond loopback needs a token.", nameof(token));

        model = openModel();
        var state = new StateView(model);
        var feed = new LiveFeed(state, model, closing.Token);

        app = CreateWebServer(address);
        app.Use(new ErrorResponses(model.Messages.RaiseAlarm).Catch);
        app.Use(new AccessCheck(token).Admit);
        app.UseWebSockets();
        new ApiRoutes(app, model, state).Map();
        app.MapGet("/{file?}", WebFiles.Send);
        app.MapGet("/api/live", feed.Serve);
        try
        {
            model.Start();
            app.StartAsync().GetAwaiter().GetResult();
        }
        catch
        {
            model.Dispose();
            throw;
        }

        feedThread = new Thread(feed.Run) { Name = "console feed", IsBackground = true };
        feedThread.Start();
    }

    /// <summary>The TCP port that it listens on, which the system chose if the address gave port 0.</summary>
    public int Port => new Uri(app.Urls.First()).Port;

    /// <summary>Stops any run, stops listening, and waits until the run's recording and report are written.</summary>
    public void Dispose()
    {
        // The light comes first: the run is stopped before anything is waited for.
        closing.Cancel();
        model.Runs.Stop();
        using (var grace = new CancellationTokenSource(ShutdownGrace))
            app.StopAsync(grace.Token).GetAwaiter().GetResult();

        feedThread.Join();
        model.Dispose();
        ((IDisposable)app).Dispose();
        closing.Dispose();
    }

    private static Func<ConsoleModel> OnOpenRig(Pipeline pipeline, Lab lab, StartRecording startRecording)
    {
        var rig = new ConnectedRig(pipeline, startRecording, Devices: null);
        return () => new ConsoleModel(pipeline.Description.Name, _ => rig, canReconnect: false, lab, tell: _ => { });
    }

    private static WebApplication CreateWebServer(IPEndPoint address)
    {
        // The empty builder reads no settings from files or the environment, which could open other addresses.
        var builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions());
        builder.WebHost.UseKestrelCore();
        builder.WebHost.ConfigureKestrel(kestrel =>
        {
            kestrel.Listen(address);
            kestrel.AddServerHeader = false;
            kestrel.Limits.MaxRequestBodySize = MostBodyBytes;
        });
        builder.Services.AddRoutingCore();
        builder.Services.AddSingleton<IHostLifetime, LifetimeWithoutSignals>();
        return builder.Build();
    }

    /// <summary>Leaves Ctrl+C to the command line, which has a recording to close first.</summary>
    private sealed class LifetimeWithoutSignals : IHostLifetime
    {
        /// <inheritdoc/>
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        /// <inheritdoc/>
        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
