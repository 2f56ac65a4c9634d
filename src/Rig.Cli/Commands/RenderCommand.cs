using System.CommandLine;
using Rig.Hosting;
using Rig.Core;
using Rig.Core.Files;
using Rig.Experiments.Running;
using Rig.Recordings;
using Rig.Stimuli.Calibration;

namespace Rig.Cli.Commands;

internal static class RenderCommand
{
    public static Command Create(Terminal terminal)
    {
        var what = new Argument<string>("what")
        {
            Description = "A plan, a script, a protocol's name, or a recording's folder.",
        };
        var (rig, output) = (
            Options.Rig(required: false),
            Options.Out("F.npy for an array, F.png for a contact sheet, or a folder for one PNG a frame.")
        );
        var (seed, set, renderer) = (Options.Seed(), Options.Set(), Options.Renderer());
        var frames = new Option<string>("--frames")
        {
            Description = "Display frames A to B−1; needed for all but a contact sheet.",
            HelpName = "A:B",
        };
        var quantity = new Option<FrameQuantity>("--as")
        {
            Description = "Weber contrast (float32; the default) or drive levels (uint8).",
            HelpName = "contrast|drive",
        };
        var channel = new Option<ColourChannel>("--channel")
        {
            Description = "The colour channel that goes into an array.",
            DefaultValueFactory = _ => ColourChannel.Green,
        };
        var tiles = new Option<int>("--tiles")
        {
            Description = "Frames on a contact sheet.",
            DefaultValueFactory = _ => 12,
        };
        var zoom = new Option<double?>("--width-um")
        {
            Description = "Shows only this much of the middle on a contact sheet.",
        };
        var command = new Command(
            "render",
            "Writes the frames of a stimulus or of a past recording, without the marker."
        )
        {
            what,
            rig,
            frames,
            quantity,
            channel,
            renderer,
            output,
            tiles,
            zoom,
            seed,
            set,
        };
        command.SetAction(line =>
        {
            var (source, path, range) = (
                line.GetRequiredValue(what),
                line.GetRequiredValue(output),
                ParseRange(line.GetValue(frames))
            );
            var isSheet = InputFile.HasExtension(path, ".png");
            if (range is null && !isSheet)
                throw new InputException("--frames", "say which frames, as A:B");
            if (line.GetValue(tiles) is < 1 or > 600 || line.GetValue(zoom) is <= 0 or double.NaN)
                throw new InputException(
                    "--tiles and --width-um",
                    "a sheet has from 1 to 600 tiles, and a width above 0"
                );
            OutputFile.RequireFreeFolder(path);

            var (reel, gamma) = Recording.IsAt(source)
                ? Recorded(source)
                : Planned(
                    RigFile.Load(
                        line.GetValue(rig)
                            ?? throw new InputException(
                                "--rig",
                                "a rig is needed, unless the frames come from a recording"
                            )
                    ),
                    Procedure.Load(source, line.GetValue(set) ?? []),
                    line.GetValue(seed) ?? 0,
                    range?.End ?? long.MaxValue
                );
            var (first, end) = range ?? (0, reel.Frames);
            if (end > reel.Frames || reel.Frames == 0)
                throw new InputException("--frames", $"{source} has only {reel.Frames} frames");

            using var drawer = OffscreenRenderer.Open(line.GetValue(renderer), reel.Screen, gamma, terminal.Tell);
            var writer = new FrameWriter(reel, drawer, line.GetValue(quantity), terminal);
            if (isSheet)
                writer.WriteSheet(path, reel.Highlights(first, end, line.GetValue(tiles)), line.GetValue(zoom));
            else if (InputFile.HasExtension(path, ".npy"))
                writer.WriteArray(path, first, end, line.GetValue(channel));
            else
                writer.WritePictures(path, first, end);
        });
        return command;
    }

    private static (FrameSequence, GammaTable) Recorded(string folder)
    {
        var recording = Recording.Open(folder);
        return (FrameSequence.Of(recording), recording.Metadata.Gamma);
    }

    private static (FrameSequence, GammaTable) Planned(RigFile rig, Procedure what, long seed, long endFrame) =>
        (FrameSequence.Of(what.Protocol, rig.Outline, seed, endFrame), rig.Gamma);

    private static (long First, long End)? ParseRange(string? text) =>
        text is null ? null
        : text.Split(':') is [var a, var b]
        && long.TryParse(a, out var first)
        && long.TryParse(b, out var end)
        && first >= 0
        && end > first
            ? (first, end)
        : throw new InputException("--frames", "write it as A:B, with 0 ≤ A < B");
}
