using System.CommandLine;
using System.Text.Json;
using Rig.Hosting;
using Rig.Core.Files;
using Rig.Simulation;

namespace Rig.Cli.Commands;

internal static class DemoCommand
{
    public static Command Create(Terminal terminal)
    {
        var output = Options.Out("A new folder for the recording; by default recordings/demo.", required: false);
        var (seed, set, renderer, json) = (Options.Seed(), Options.Set(), Options.Renderer(), Options.Json());
        var images = new Option<string>("--images")
        {
            Description = "A folder of images; by default synthetic ones are made.",
        };
        var command = new Command("demo", "Runs the closed loop on a virtual retina, and scores it against the truth.")
        {
            output,
            seed,
            images,
            set,
            renderer,
            json,
        };
        command.SetAction(line =>
        {
            var folder = line.GetValue(output) ?? OutputFile.FirstFree(Path.Combine("recordings", "demo"));
            string[] settings =
            [
                .. line.GetValue(set) ?? [],
                .. line.GetValue(images) is { } path
                    ? [$"images={JsonSerializer.Serialize(path)}"]
                    : Array.Empty<string>(),
            ];
            var (status, recording) = new RecordedRun(
                RigFile.Load(Path.Combine(Shipped.Folder(Shipped.Rigs), "virtual-mea60.toml")),
                Procedure.Load(Path.Combine(Shipped.Folder(Shipped.Stimuli), "demo.toml"), settings),
                 new DeviceOptions(line.GetValue(seed) ?? 1, Renderer: line.GetValue(renderer)), terminal).Record(folder);
            var score = DemoScore.Of(recording, JsonFile.Read<Truth>(Path.Combine(folder, Truth.FileName)));
            if (line.GetValue(json))
            {
                terminal.PrintJson(score);
                return status;
            }
            InfoCommand.Print(recording, json: false, terminal);
            terminal.Print();
            terminal.Print("Against the simulator's ground truth:");
            terminal.PrintTable(
                ["  Cells found", $"{score.Found} of {score.Cells}"],
                [
                    "  Error of field centres",
                    score.MedianErrorUm is { } error ? $"{error:0.0} µm (median)" : "no fields yet",
                ],
                [
                    "  Subunit or linear",
                    $"{score.KindsRight} of {score.Found} right, taking NLI > {DemoScore.SubunitNli} as subunit",
                ],
                ["  Late frames", $"{score.LateFound} of {score.LateInjected} found, and {score.LateFalse} others"]
            );
            return status;
        });
        return command;
    }
}
