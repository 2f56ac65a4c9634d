// A lab's own program, which uses only what the first release had. It must go on building and running unchanged.
using Rig.Core;
using Rig.Core.Rigs;
using Rig.Core.Settings;
using Rig.Experiments;
using Rig.Experiments.Plans;
using Rig.Experiments.Protocols;
using Rig.Experiments.Running;
using Rig.Experiments.Scripts;
using Rig.Stimuli.Rendering;
using Rig.Stimuli.Visuals;

var display = new DisplayDescription
{
    WidthPx = 80,
    HeightPx = 60,
    UmPerPx = 10,
    RefreshHz = 60,
};
var screen = new Screen(display, display.RefreshHz);
var noSettings = new SettingTable("none");

File.WriteAllText("plan.toml", "[[step]]\nprotocol = \"spot\"\nrepeats = 2\nflash_ms = 100\ngrey_ms = 400");
File.WriteAllText("script.csx", "await rig.Present(new Spot(100, 1).For(250.Ms()));");

Require(Preview.Of(new Blink(), screen, seed: 1).Frames == 30, "its own protocol");
Require(Preview.Of(Plan.Read("plan.toml", noSettings), screen, seed: 1).Frames == 60, "a plan");
Require(FrameReel.Of(Script.Read("script.csx", noSettings), screen, seed: 1).Frames == 15, "a script");
Require(Catalogue.Find("chirp")?.Defaults is Chirp, "the catalogue");

static void Require(bool works, string what) =>
    Console.WriteLine(works ? $"It can use {what}." : throw new InvalidOperationException($"It cannot use {what}."));

internal sealed record Blink : Protocol<int>
{
    protected override async Task<int> Run(Experiment rig)
    {
        Trial trial = await rig.Present(new Field(1).For(500.Ms()));
        return trial.SpikeCount(0.Ms(), 100.Ms());
    }
}
