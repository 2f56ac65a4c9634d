using System.CommandLine;
using Rig.Core;
using Rig.Core.Devices;
using Rig.Experiments.Calibration;
using Rig.Experiments.Running;
using Rig.Hosting;

namespace Rig.Cli.Commands;

/// <summary><c>rig check</c>: previews a plan, a script or a protocol, or tests the rig itself.</summary>
internal sealed class CheckCommand(Terminal terminal)
{
    private const string DefaultRig = "virtual-mea60";
    private const double DefaultStallSeconds = 3;
    private const double LongestStallSeconds = 600;

    private readonly Argument<string> what = Options.What();
    private readonly Option<string> rig = Options.Rig(required: false);
    private readonly Option<string> lab = Options.Lab();
    private readonly Option<string[]> set = Options.Set();
    private readonly Option<long?> seed = Options.Seed();
    private readonly Option<bool> allowNoVsync = Options.AllowNoVsync();
    private readonly Option<bool> json = Options.Json();

    private readonly Option<bool> source = new("--source")
    {
        Description = "Tests the driver of the rig's sample source: its order, gaps, stop and safe outputs.",
    };

    private readonly Option<bool> moveOutputs = new("--move-outputs")
    {
        Description =
            "With --source, allows 0.1 V on every output, and raises the epoch line. Disconnect any cell first.",
    };

    private readonly Option<double?> stall = new("--stall-s")
    {
        Description = "With --source, how long it is left unread to make its buffer overflow; 3 s by default.",
    };

    /// <summary>The command, with its flags and its action.</summary>
    public static Command Create(Terminal terminal) => new CheckCommand(terminal).Declare();

    private Command Declare()
    {
        const string description =
            "Checks a plan, script or protocol without showing it; or, with only --rig, tests the rig itself.";
        what.Arity = ArgumentArity.ZeroOrOne;
        var command = new Command("check", description)
        {
            what,
            rig,
            lab,
            set,
            seed,
            allowNoVsync,
            source,
            moveOutputs,
            stall,
            json,
        };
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

        var testsSource = line.GetValue(source);
        if (testsSource && name is not null)
            throw new InputException(source.Name, "it tests a rig's driver, so give only --rig with it");
        if (!testsSource && (line.GetValue(moveOutputs) || line.GetValue(stall) is not null))
            throw new InputException("check", "--move-outputs and --stall-s belong with --source");

        var file = RigFile.Load(line.GetValue(rig) ?? DefaultRig, terminal.OpenLab(line.GetValue(lab)));
        var runSeed = line.GetValue(seed) ?? 0;
        if (name is null)
        {
            terminal.HandlesInterrupt = true;
            var checks = testsSource ? TestSource(file, line) : TestRig(file, runSeed, line);
            return CheckTable.Print(file.Description.Name, checks, line.GetValue(json), terminal);
        }

        var protocol = Procedure.Load(name, assignments, file).Protocol;
        var preview = Preview.Of(protocol, file.Outline, runSeed);
        Print(preview, protocol.Name, file.Description.Name, line.GetValue(json));
        return ExitStatus.Done;
    }

    private IReadOnlyList<CheckResult> TestRig(RigFile file, long runSeed, ParseResult line)
    {
        var devices = new DeviceOptions(runSeed, AllowNoVsync: line.GetValue(allowNoVsync));
        return new MorningTest(file, devices, terminal.Tell, terminal.Interrupted).Run();
    }

    private IReadOnlyList<CheckResult> TestSource(RigFile file, ParseResult line)
    {
        if (file.Acquisition is not IDeviceSettings driver)
            throw new InputException(file.Path, $"its acquisition kind, '{file.AcquisitionKind}', is not a device");
        var stallSeconds = line.GetValue(stall) ?? DefaultStallSeconds;
        if (stallSeconds is not (> 0 and <= LongestStallSeconds))
            throw new InputException(stall.Name, $"it must be above 0 and at most {LongestStallSeconds} s");

        terminal.Tell($"Testing the driver '{file.AcquisitionKind}'.");
        using var claim = file.Claim();
        var tests = new SourceConformance(driver)
        {
            Stall = stallSeconds.Seconds(),
            MayMoveOutputs = line.GetValue(moveOutputs),
            TtlLine = file.Description.Ttl.EpochLine,
            Tell = terminal.Tell,
        };
        return tests.Run(terminal.Interrupted);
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
