using System.CommandLine;
using Rig.Core;
using Rig.Core.Files;
using Rig.Experiments.Running;
using Rig.Hosting;
using Rig.Recordings;

namespace Rig.Cli.Commands;

/// <summary><c>rig run</c>: runs a plan, a script or a protocol, and records it.</summary>
internal sealed class RunCommand(Terminal terminal)
{
    private const double ShortestHangLimitSeconds = 0.1;
    private const double LongestHangLimitSeconds = 86_400;

    private readonly Argument<string> what = Options.What();
    private readonly Option<string> rig = Options.Rig();
    private readonly Option<string> lab = Options.Lab();
    private readonly Option<long?> seed = Options.Seed();
    private readonly Option<string[]> set = Options.Set();
    private readonly Option<RendererKind?> renderer = Options.Renderer();
    private readonly Option<bool> allowNoVsync = Options.AllowNoVsync();
    private readonly Option<bool> json = Options.Json();
    private readonly Option<string> animal = Label("animal");
    private readonly Option<string> species = Label("species");
    private readonly Option<string> preparation = Label("preparation");
    private readonly Option<string> cell = Label("cell");

    private readonly Option<string> output = Options.Out(
        "A new folder for the recording; by default one in the day, or else in the lab's recordings/.",
        required: false
    );

    private readonly Option<string> day = new("--day")
    {
        Description = "A day's folder. The run goes into it, and continues its cell with all that is known of that.",
    };

    private readonly Option<bool> newCell = new("--new-cell")
    {
        Description = "Starts the day's next cell. A --cell label that the day does not have does so too.",
    };

    private readonly Option<string> group = new("--group")
    {
        Description = "The group of the run's trials, such as control or drug. A day's cell stays in it.",
    };

    private readonly Option<bool> realTime = new("--realtime")
    {
        Description = "Runs a virtual rig on the wall clock.",
    };

    private readonly Option<double> hangLimit = new("--hang-limit-s")
    {
        Description = "A script that leaves the rig unused for this long counts as hung.",
        DefaultValueFactory = _ => Run.DefaultHangLimit.TotalSeconds,
    };

    /// <summary>The command, with its flags and its action.</summary>
    public static Command Create(Terminal terminal) => new RunCommand(terminal).Declare();

    private static Option<string> Label(string name) =>
        new($"--{name}") { Description = $"The {name}, as stored with the recording." };

    private static string NewFolderFor(Procedure procedure, string parent)
    {
        var name = $"{DateTime.Now:yyyy-MM-dd-HHmmss}-{procedure.Protocol.Name}";
        return OutputFile.FirstFree(Path.Combine(parent, name));
    }

    private Command Declare()
    {
        var command = new Command("run", "Runs a plan, script or protocol, and records it.")
        {
            what,
            rig,
            output,
            lab,
            seed,
            set,
            realTime,
            renderer,
            allowNoVsync,
            hangLimit,
            animal,
            species,
            preparation,
            cell,
            day,
            newCell,
            group,
            json,
        };
        command.SetAction(Execute);
        return command;
    }

    private int Execute(ParseResult line)
    {
        var hangLimitSeconds = line.GetValue(hangLimit);
        if (hangLimitSeconds is not (>= ShortestHangLimitSeconds and <= LongestHangLimitSeconds))
        {
            throw new InputException(
                hangLimit.Name,
                $"it must be from {ShortestHangLimitSeconds} to {LongestHangLimitSeconds} s"
            );
        }

        var devices = new DeviceOptions(
            Seed: line.GetValue(seed) ?? Random.Shared.Next(),
            RealTime: line.GetValue(realTime),
            Renderer: line.GetValue(renderer),
            AllowNoVsync: line.GetValue(allowNoVsync)
        );
        var specimen = new Specimen(
            line.GetValue(animal) ?? "",
            line.GetValue(species) ?? "",
            line.GetValue(preparation) ?? "",
            line.GetValue(cell) ?? ""
        );
        var file = RigFile.Load(line.GetRequiredValue(rig), terminal.OpenLab(line.GetValue(lab)));
        var procedure = Procedure.Load(line.GetRequiredValue(what), line.GetValue(set) ?? [], file);

        var run = new RecordedRun(file, procedure, devices, terminal)
        {
            Specimen = specimen,
            Day = DayOf(line, specimen),
            Group = line.GetValue(group),
            HangLimit = hangLimitSeconds.Seconds(),
        };
        var parent = line.GetValue(day) ?? Path.Combine(file.Lab.Root, "recordings");
        var folder = line.GetValue(output) ?? NewFolderFor(procedure, parent);
        var (status, recording) = run.Record(folder);
        InfoCommand.Print(recording, line.GetValue(json), terminal);
        return status;
    }

    private DayChoice? DayOf(ParseResult line, Specimen labels)
    {
        if (line.GetValue(day) is not { } dayFolder)
        {
            if (line.GetValue(newCell))
                throw new InputException(newCell.Name, "it starts the next cell of a day, so name one with --day");
            return null;
        }

        static string Full(string folder) => Path.TrimEndingDirectorySeparator(Path.GetFullPath(folder));

        if (line.GetValue(output) is { } runFolder && Path.GetDirectoryName(Full(runFolder)) != Full(dayFolder))
            throw new InputException(output.Name, $"a day's run must be directly inside its folder, {dayFolder}");
        return new DayChoice(dayFolder, labels, line.GetValue(newCell));
    }
}
