using System.CommandLine;
using Rig.Cli.Wiring;
using Rig.Core;
using Rig.Experiments.Running;

namespace Rig.Cli.Commands;

internal static class CheckCommand
{
    private const string DefaultRig = "virtual-mea60";

    public static Command Create(Terminal terminal)
    {
        var (what, rig, set, json) = (Options.What(), Options.Rig(required: false), Options.Set(), Options.Json());
        what.Arity = ArgumentArity.ZeroOrOne;
        var (seed, noVsync) = (Options.Seed(), Options.AllowNoVsync());
        var command = new Command(
            "check",
            "Checks a plan, script or protocol without showing it; or, with only --rig, tests the rig itself."
        )
        {
            what,
            rig,
            set,
            seed,
            noVsync,
            json,
        };
        command.SetAction(line =>
        {
            var settings = line.GetValue(set) ?? [];
            if (line.GetValue(what) is { } name)
            {
                var procedure = Procedure.Load(name, settings);
                Check(
                    procedure,
                    RigFile.Load(line.GetValue(rig) ?? DefaultRig),
                    line.GetValue(seed) ?? 0,
                    line.GetValue(json),
                    terminal
                );
                return Program.Done;
            }
            if (line.GetValue(rig) is not { } tested || settings.Length > 0)
                throw new InputException(
                    "check",
                    "name a plan, script or protocol to check, or give only --rig for the morning test"
                );
            var devices = new DeviceOptions(line.GetValue(seed) ?? 0, AllowNoVsync: line.GetValue(noVsync));
            return RigCheck.Run(RigFile.Load(tested), devices, line.GetValue(json), terminal);
        });
        return command;
    }

    private static void Check(Procedure what, RigFile rig, long seed, bool json, Terminal terminal)
    {
        var preview = Preview.Of(
            what.Protocol,
            rig.Screen,
            seed,
            light: rig.Light,
            amplifiers: rig.Description.Amplifier
        );
        var exact = preview is { IsClosedLoop: false, ReachedEnd: true };
        if (json)
        {
            terminal.PrintJson(
                new
                {
                    What = what.Protocol.Name,
                    Rig = rig.Description.Name,
                    DurationS = preview.Seconds,
                    preview.Frames,
                    preview.Epochs,
                    Exact = exact,
                    preview.Warnings,
                }
            );
            return;
        }
        terminal.Print(
            $"{what.Protocol.Name} on {rig.Description.Name}: {preview.Seconds:0.##} s ({preview.Seconds / 60:0.#} min), "
                + $"{preview.Frames} frames in {preview.Epochs} epochs."
        );
        if (!exact)
            terminal.Print("Its length depends on the responses; this is with one nominal cell that never answers.");
        foreach (var warning in preview.Warnings)
            terminal.Print($"Note: {warning}");
    }
}
