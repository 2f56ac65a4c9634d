using System.CommandLine;
using System.Net;
using System.Security.Cryptography;
using Rig.Core;
using Rig.Core.Files;
using Rig.Core.Generators;
using Rig.Experiments;
using Rig.Experiments.Days;
using Rig.Hosting;
using Rig.Operator.Console;
using Rig.Recordings;

namespace Rig.Cli.Commands;

/// <summary><c>rig serve</c>: opens a rig, and serves the operator's console until Ctrl+C.</summary>
internal sealed class ServeCommand(Terminal terminal)
{
    private const int DefaultPort = 8750;
    private const int ShortestToken = 16;
    private const int MadeTokenLength = 32;

    private readonly Option<string> rig = Options.Rig();
    private readonly Option<long?> seed = Options.Seed();
    private readonly Option<RendererKind?> renderer = Options.Renderer();
    private readonly Option<bool> allowNoVsync = Options.AllowNoVsync();

    private readonly Option<string> output = Options.Out(
        "The day's folder, where recordings go; by default recordings/ in the lab's folder.",
        required: false
    );

    private readonly Option<int> port = new("--port")
    {
        Description = "0 takes any that is free.",
        DefaultValueFactory = _ => DefaultPort,
    };

    private readonly Option<string> listen = new("--listen")
    {
        Description = "The IP address to listen on. Any but loopback needs a token.",
        DefaultValueFactory = _ => "127.0.0.1",
    };

    private readonly Option<string> tokenFile = new("--token-file")
    {
        Description = "A text file with the token; beyond loopback, one is made if this is left out.",
    };

    private readonly Option<string> folder = new("--folder", "--lab")
    {
        Description = "The lab's folder, with its rigs, stimuli, images and plug-ins.",
        DefaultValueFactory = _ => ".",
    };

    private int openings;

    /// <summary>The command, with its flags and its action.</summary>
    public static Command Create(Terminal terminal) => new ServeCommand(terminal).Declare();

    private Command Declare()
    {
        var command = new Command("serve", "Opens the rig, holds the background, and serves the operator's console.")
        {
            rig,
            port,
            listen,
            tokenFile,
            folder,
            output,
            seed,
            renderer,
            allowNoVsync,
        };
        command.SetAction(Execute);
        return command;
    }

    private void Execute(ParseResult line)
    {
        var endPoint = EndPointOf(line);
        var token = TokenFor(endPoint.Address, line.GetValue(tokenFile));
        var labFolder = terminal.OpenLab(line.GetRequiredValue(folder));
        var file = RigFile.Load(line.GetRequiredValue(rig), labFolder);

        var root = Path.GetFullPath(labFolder.Root);
        var recordings = Path.GetFullPath(line.GetValue(output) ?? Path.Combine(root, "recordings"));
        var lab = new Lab(root, recordings, Shipped.Folder(Shipped.Stimuli))
        {
            Registry = labFolder.Registry,
            Analyses = file.Analyses,
        };
        var devices = new DeviceOptions(
            Seed: line.GetValue(seed) ?? Random.Shared.Next(),
            RealTime: true,
            Renderer: line.GetValue(renderer),
            AllowNoVsync: line.GetValue(allowNoVsync)
        );

        terminal.HandlesInterrupt = true;
        using var server = new ConsoleServer(
            file.Description.Name,
            connect: day => Connect(file, devices, day),
            lab,
            endPoint,
            token,
            terminal.Tell
        );

        var query = token is null ? "" : $"?token={Uri.EscapeDataString(token)}";
        terminal.Print($"The console is at http://{new IPEndPoint(endPoint.Address, server.Port)}/{query}");
        terminal.Tell("Ctrl+C ends it.");
        terminal.Interrupted.WaitHandle.WaitOne();
    }

    private ConnectedRig Connect(RigFile file, DeviceOptions devices, LiveDay day)
    {
        var options = devices.AsLeftBy(day) with { Seed = NextSeed(devices.Seed, day) };
        var open = OpenRig.Open(file.AsLeftBy(day), options, terminal.Tell, terminal.Interrupted);
        RecordingWriter StartRecording(string into, Protocol what, string? planPath, long runSeed, Specimen specimen)
        {
            var procedure = new Procedure(what, Files: planPath is null ? [] : [planPath]);
            return open.StartRecording(into, procedure, runSeed, specimen);
        }
        return new ConnectedRig(open.Pipeline, StartRecording, Devices: open);
    }

    /// <summary>A virtual rig must not repeat its noise when it is opened again. The day restores its cells.</summary>
    private long NextSeed(long firstSeed, LiveDay day)
    {
        openings++;
        if (openings == 1 && !day.IsResumed)
            return firstSeed;

        var seedOfEntry = SplitMix.At((ulong)firstSeed, (ulong)day.State.Latest!.Number);
        return (long)(SplitMix.At(seedOfEntry, (ulong)openings) % int.MaxValue);
    }

    private IPEndPoint EndPointOf(ParseResult line)
    {
        var number = line.GetValue(port);
        var isPort = number is >= IPEndPoint.MinPort and <= IPEndPoint.MaxPort;
        if (!IPAddress.TryParse(line.GetValue(listen), out var address) || !isPort)
            throw new InputException("--listen and --port", "they must be an IP address, and a number from 0 to 65535");
        return new IPEndPoint(address, number);
    }

    private static string? TokenFor(IPAddress address, string? path)
    {
        if (path is null && IPAddress.IsLoopback(address))
            return null;
        if (path is null)
            return RandomNumberGenerator.GetHexString(MadeTokenLength, lowercase: true);

        var token = TextFile.Read(path).Trim();
        if (token.Length < ShortestToken)
            throw new InputException(path, $"the token must be at least {ShortestToken} characters long");
        return token;
    }
}
