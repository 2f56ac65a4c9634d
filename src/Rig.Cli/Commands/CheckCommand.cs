using System.CommandLine;
using Rig.Core;
using Rig.Experiments.Running;
using Rig.Hosting;

namespace Rig.Cli.Commands;

/// <summary><c>rig check</c>: previews a plan, a script or a protocol, or tests the rig itself.</summary>
internal sealed class CheckCommand(Terminal terminal)
{
    private const string DefaultRig = "virtual-mea60";

    private readonly Argument<string> what = Options.What();
    private readonly Option<string> rig = Options.Rig(required: false);
    private readonly Option<string> lab = Options.Lab();
    private readonly Option<string[]> set = Options.Set();
    private readonly Option<long?> seed = Options.Seed();
    private readonly Option<bool> allowNoVsync = Options.AllowNoVsync();
    private readonly Option<bool> json = Options.Json();

    /// <summary>The command, with its flags and its action.</summary>
    public static Command Create(Terminal terminal) => new CheckCommand(terminal).Declare();

    private Command Declare()
    {
        const string description =
            "Checks a plan, script or protocol without showing it; or, with only --rig, tests the rig itself.";
        what.Arity = ArgumentArity.ZeroOrOne;
        var command = new Command("check", description) { what, rig, lab, set, seed, allowNoVsync, json };
        command.SetAction(Execute);
        return command;
    }

    private int Execute(ParseResult line)
    {
        var name = line.GetValue(what);
        var assignments = line.GetValue(set) ?? [];
        if (name is null && (line.GetValue(rig) is null || assignments.Length > 0))
        {
            throw new InputException(
                "check",
                "name a plan, script or protocol to check, or give only --rig for the morning test"
            );
        }

        var file = RigFile.Load(line.GetValue(rig) ?? DefaultRig, terminal.OpenLab(line.GetValue(lab)));
        var runSeed = line.GetValue(seed) ?? 0;
        if (name is null)
        {
            var devices = new DeviceOptions(runSeed, AllowNoVsync: line.GetValue(allowNoVsync));
            return RigCheck.Run(file, devices, line.GetValue(json), terminal);
        }

        var protocol = Procedure.Load(name, assignments, file).Protocol;
        var preview = Preview.Of(protocol, file.Outline, runSeed);
        Print(preview, protocol.Name, file.Description.Name, line.GetValue(json));
        return ExitStatus.Done;
    }

    private void Print(Preview preview, string protocolName, string rigName, bool asJson)
    {
        var isExact = !preview.IsClosedLoop && preview.ReachedEnd;
        if (asJson)
        {
            terminal.PrintJson(
                new
                {
                    What = protocolName,
                    Rig = rigName,
                    DurationS = preview.Seconds,
                    preview.Frames,
                    preview.Epochs,
                    Exact = isExact,
                    preview.Warnings,
                }
            );
            return;
        }

        terminal.Print(
            $"{protocolName} on {rigName}: {preview.Seconds:0.##} s ({preview.Seconds / 60:0.#} min), "
                + $"{preview.Frames} frames in {preview.Epochs} epochs."
        );
        if (!isExact)
            terminal.Print("Its length depends on the responses; this is with one nominal cell that never answers.");
        foreach (var warning in preview.Warnings)
            terminal.Print($"Note: {warning}");
    }
}
