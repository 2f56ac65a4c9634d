using System.CommandLine;
using System.Text.Json;
using Rig.Core.Files;
using Rig.Hosting;
using Rig.Simulation;

namespace Rig.Cli.Commands;

/// <summary><c>rig demo</c>: records a closed-loop plan on a virtual array, and scores what it found.</summary>
internal sealed class DemoCommand(Terminal terminal)
{
    private const long DefaultSeed = 1;

    private const string CleanTissueRemark =
        "The demo's tissue is clean: large cells that sit on electrodes, never burst and have Gaussian fields. "
        + "Real tissue is harder, as the rig virtual-mea60-realistic is.";

    private readonly Option<long?> seed = Options.Seed();
    private readonly Option<string[]> set = Options.Set();
    private readonly Option<RendererKind?> renderer = Options.Renderer();
    private readonly Option<bool> json = Options.Json();

    private readonly Option<string> output = Options.Out(
        "A new folder for the recording; by default recordings/demo.",
        required: false
    );

    private readonly Option<string> images = new("--images")
    {
        Description = "A folder of images; by default synthetic ones are made.",
    };

    /// <summary>The command, with its flags and its action.</summary>
    public static Command Create(Terminal terminal) => new DemoCommand(terminal).Declare();

    private Command Declare()
    {
        const string description = "Runs the closed loop on a clean virtual retina, and scores it against the truth.";
        var command = new Command("demo", description) { output, seed, images, set, renderer, json };
        command.SetAction(Execute);
        return command;
    }

    private int Execute(ParseResult line)
    {
        var folder = line.GetValue(output) ?? OutputFile.FirstFree(Path.Combine("recordings", "demo"));

        // Whole paths, so that a lab's own files of the same names cannot change the demo.
        var rigFile = RigFile.Load(Path.Combine(Shipped.Folder(Shipped.Rigs), "virtual-mea60.toml"));
        var plan = Procedure.Load(Path.Combine(Shipped.Folder(Shipped.Stimuli), "demo.toml"), Assignments(line));
        var devices = new DeviceOptions(line.GetValue(seed) ?? DefaultSeed, Renderer: line.GetValue(renderer));
        var run = new RecordedRun(rigFile, plan, devices, terminal) { Remark = CleanTissueRemark };
        var (status, recording) = run.Record(folder);

        var truth = JsonFile.Read<Truth>(Path.Combine(folder, Truth.FileName));
        var score = DemoScore.Of(recording, truth);
        if (line.GetValue(json))
        {
            terminal.Tell(CleanTissueRemark);
            terminal.PrintJson(score);
            return status;
        }

        InfoCommand.Print(recording, json: false, terminal);
        terminal.Print();
        Print(score);
        terminal.Print(CleanTissueRemark);
        return status;
    }

    private List<string> Assignments(ParseResult line)
    {
        var assignments = new List<string>(line.GetValue(set) ?? []);
        if (line.GetValue(images) is { } imageFolder)
        {
            // The value is read as TOML, whose strings are quoted as JSON's are.
            var quotedFolder = JsonSerializer.Serialize(imageFolder);
            assignments.Add($"images={quotedFolder}");
        }
        return assignments;
    }

    private void Print(DemoScore score)
    {
        var centres = score.MedianErrorUm is { } errorUm ? $"{errorUm:0.0} µm (median)" : "no fields yet";
        var kinds = $"{score.KindsRight} of {score.Found} right, taking NLI > {DemoScore.SubunitNli} as subunit";

        terminal.Print("Against the simulator's ground truth:");
        terminal.PrintTable(
            ["  Cells found", $"{score.Found} of {score.Cells}"],
            ["  Error of field centres", centres],
            ["  Subunit or linear", kinds],
            ["  Late frames", $"{score.LateFound} of {score.LateInjected} found, and {score.LateFalse} others"]
        );
    }
}
