using System.CommandLine;
using System.Net;
using System.Security.Cryptography;
using Rig.Cli.Wiring;
using Rig.Core;
using Rig.Core.Files;
using Rig.Operator.Console;

namespace Rig.Cli.Commands;

internal static class ServeCommand
{
    private const int ShortestToken = 16;

    public static Command Create(Terminal terminal)
    {
        var (rig, seed, renderer, noVsync) = (
            Options.Rig(),
            Options.Seed(),
            Options.Renderer(),
            Options.AllowNoVsync()
        );
        var port = new Option<int>("--port")
        {
            Description = "0 takes any that is free.",
            DefaultValueFactory = _ => 8750,
        };
        var listen = new Option<string>("--listen")
        {
            Description = "The IP address to listen on. Any but loopback needs a token.",
            DefaultValueFactory = _ => "127.0.0.1",
        };
        var tokenFile = new Option<string>("--token-file")
        {
            Description = "A text file with the token; beyond loopback, one is made if this is left out.",
        };
        var folder = new Option<string>("--folder")
        {
            Description = "The lab's folder, with stimuli/ and images.",
            DefaultValueFactory = _ => ".",
        };
        var output = Options.Out("Where recordings go; by default recordings/ in the lab's folder.", required: false);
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
            noVsync,
        };
        command.SetAction(line =>
        {
            if (!IPAddress.TryParse(line.GetValue(listen), out var address) || line.GetValue(port) is < 0 or > 65535)
                throw new InputException(
                    "--listen and --port",
                    "they must be an IP address, and a number from 0 to 65535"
                );
            var root = Directory.Exists(line.GetValue(folder))
                ? Path.GetFullPath(line.GetRequiredValue(folder))
                : throw new InputException(line.GetRequiredValue(folder), "there is no such folder");
            var token =
                line.GetValue(tokenFile) is { } path ? ReadToken(path)
                : IPAddress.IsLoopback(address) ? null
                : RandomNumberGenerator.GetHexString(32, lowercase: true);
            var lab = new Lab(
                root,
                Path.GetFullPath(line.GetValue(output) ?? Path.Combine(root, "recordings")),
                Shipped.Folder(Shipped.Stimuli)
            );
            var devices = new DeviceOptions(
                line.GetValue(seed) ?? Random.Shared.Next(),
                RealTime: true,
                line.GetValue(renderer),
                AllowNoVsync: line.GetValue(noVsync)
            );

            terminal.HandlesInterrupt = true;
            using var open = OpenRig.Open(RigFile.Load(line.GetRequiredValue(rig)), devices, terminal);
            using var server = new ConsoleServer(
                open.Pipeline,
                lab,
                (into, what, plan, runSeed, specimen) =>
                    open.StartRecording(into, new Procedure(what, plan is null ? [] : [plan]), runSeed, specimen),
                new IPEndPoint(address, line.GetValue(port)),
                token
            );
            terminal.Print(
                $"The console is at http://{new IPEndPoint(address, server.Port)}/{(token is null ? "" : $"?token={Uri.EscapeDataString(token)}")}"
            );
            terminal.Tell("Ctrl+C ends it.");
            terminal.Interrupted.WaitHandle.WaitOne();
        });
        return command;
    }

    private static string ReadToken(string path) =>
        TextFile.Read(path).Trim() is { Length: >= ShortestToken } token
            ? token
            : throw new InputException(path, $"the token must be at least {ShortestToken} characters long");
}
