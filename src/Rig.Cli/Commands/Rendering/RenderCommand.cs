using System.CommandLine;
using Rig.Core;
using Rig.Core.Files;
using Rig.Experiments.Running;
using Rig.Hosting;
using Rig.Recordings;
using Rig.Stimuli.Calibration;

namespace Rig.Cli.Commands;

/// <summary>
/// <c>rig render</c>: writes to files the frames that a stimulus would show, or that a recording did show.
/// </summary>
internal sealed class RenderCommand(Terminal terminal)
{
    private const int DefaultTiles = 12;

    private static readonly NumberRange TilesRange = new(Min: 1, Max: 600);

    private readonly Option<string> rig = Options.Rig(required: false);
    private readonly Option<string> lab = Options.Lab();
    private readonly Option<long?> seed = Options.Seed();
    private readonly Option<string[]> set = Options.Set();
    private readonly Option<RendererKind?> renderer = Options.Renderer();

    private readonly Argument<string> what = new("what")
    {
        Description = "A plan, a script, a protocol's name, or a recording's folder.",
    };

    private readonly Option<string> output = Options.Out(
        "F.npy for an array, F.png for a contact sheet, or a folder for one PNG a frame."
    );

    private readonly Option<string> frames = new("--frames")
    {
        Description = "Display frames A to B−1; needed for all but a contact sheet.",
        HelpName = "A:B",
    };

    private readonly Option<FrameQuantity> quantity = new("--as")
    {
        Description = "Weber contrast (float32; the default) or drive levels (uint8).",
        HelpName = "contrast|drive",
    };

    private readonly Option<ColourChannel> channel = new("--channel")
    {
        Description = "The colour channel that goes into an array.",
        DefaultValueFactory = _ => ColourChannel.Green,
    };

    private readonly Option<int> tiles = new("--tiles")
    {
        Description = "Frames on a contact sheet.",
        DefaultValueFactory = _ => DefaultTiles,
    };

    private readonly Option<double?> widthUm = new("--width-um")
    {
        Description = "Shows only this much of the middle on a contact sheet.",
    };

    /// <summary>The command, with its flags and its action.</summary>
    public static Command Create(Terminal terminal) => new RenderCommand(terminal).Declare();

    private static bool IsSheet(string path) => InputFile.HasExtension(path, ".png");

    private Command Declare()
    {
        const string description = "Writes the frames of a stimulus or of a past recording, without the marker.";
        var command = new Command("render", description)
        {
            what,
            rig,
            lab,
            frames,
            quantity,
            channel,
            renderer,
            output,
            tiles,
            widthUm,
            seed,
            set,
        };
        command.SetAction(Execute);
        return command;
    }

    private void Execute(ParseResult line)
    {
        var path = line.GetRequiredValue(output);
        var requestedRange = ReadRange(line);
        if (requestedRange is null && !IsSheet(path))
            throw new InputException(frames.Name, "say which frames, as A:B");
        CheckSheetOptions(line);
        OutputFile.RequireFreeFolder(path);

        var (sequence, gamma) = LoadFrames(line, endFrame: requestedRange?.End ?? long.MaxValue);
        var range = requestedRange ?? new FrameRange(First: 0, End: sequence.Frames);
        if (range.End > sequence.Frames || sequence.Frames == 0)
            throw new InputException(frames.Name, $"{line.GetRequiredValue(what)} has only {sequence.Frames} frames");

        using var offscreen = OffscreenRenderer.Open(line.GetValue(renderer), sequence.Screen, gamma, terminal.Tell);
        var writer = new FrameWriter(sequence, offscreen, line.GetValue(quantity), terminal);
        if (IsSheet(path))
        {
            var tileFrames = sequence.Highlights(range.First, range.End, line.GetValue(tiles));
            writer.WriteSheet(path, tileFrames, line.GetValue(widthUm));
        }
        else if (InputFile.HasExtension(path, ".npy"))
        {
            writer.WriteArray(path, range, line.GetValue(channel));
        }
        else
        {
            writer.WritePictures(path, range);
        }
    }

    private FrameRange? ReadRange(ParseResult line)
    {
        if (line.GetValue(frames) is not { } text)
            return null;

        var isPair = NumberPair.TryParse(text, out var first, out var end);
        if (!isPair || first < 0 || end <= first)
            throw new InputException(frames.Name, "write it as A:B, with 0 ≤ A < B");
        return new FrameRange(first, end);
    }

    private void CheckSheetOptions(ParseResult line)
    {
        var isWidthValid = line.GetValue(widthUm) is null or > 0;
        if (!TilesRange.Contains(line.GetValue(tiles)) || !isWidthValid)
        {
            throw new InputException(
                $"{tiles.Name} and {widthUm.Name}",
                $"a sheet has {TilesRange} tiles, and a width above 0"
            );
        }
    }

    /// <summary>
    /// Gives the frames, and the calibration of the display that they are for. A stimulus that has not been recorded
    /// is previewed only as far as <paramref name="endFrame"/>.
    /// </summary>
    private (FrameSequence Sequence, GammaTable Gamma) LoadFrames(ParseResult line, long endFrame)
    {
        var name = line.GetRequiredValue(what);
        if (Recording.IsAt(name))
        {
            var recording = Recording.Open(name);
            return (FrameSequence.Of(recording), recording.Metadata.Gamma);
        }

        if (line.GetValue(rig) is not { } rigName)
            throw new InputException(rig.Name, "a rig is needed, unless the frames come from a recording");
        var rigFile = RigFile.Load(rigName, terminal.OpenLab(line.GetValue(lab)));
        var procedure = Procedure.Load(name, line.GetValue(set) ?? [], rigFile);

        var sequence = FrameSequence.Of(procedure.Protocol, rigFile.Outline, line.GetValue(seed) ?? 0, endFrame);
        return (sequence, rigFile.Gamma);
    }
}
