using System.Numerics;
using Rig.Core.Files;
using Rig.Experiments.Running;
using Rig.Operator.Figures;
using Rig.Stimuli.Rendering;

namespace Rig.Cli.Commands;

/// <summary>Draws frames of a stimulus, and writes them as an array, as pictures or as a contact sheet.</summary>
/// <remarks>
/// Drive levels have one value for each pixel of the display. Contrast has one for each pixel of the canvas on which
/// scenes are drawn, which is the same except on a projector with diamond pixels, where it is twice as wide. Pictures
/// always have the size of the canvas, so that shapes keep their proportions.
/// </remarks>
/// <param name="sequence">All the frames of the stimulus.</param>
/// <param name="renderer">What draws them. The caller disposes of it.</param>
/// <param name="quantity">What the pixels that are written hold.</param>
/// <param name="terminal">Where progress is shown.</param>
internal sealed class FrameWriter(FrameSequence sequence, IRenderer renderer, FrameQuantity quantity, Terminal terminal)
{
    private const int BitsPerChannel = 8;
    private const int CanvasColumnsPerDiamond = 2;
    private const double ZoomedHeightPerWidth = 0.75;

    private readonly Screen screen = sequence.Screen;

    /// <summary>Writes one colour as a <c>.npy</c> array of [frame, row, column], top row first.</summary>
    public void WriteArray(string path, FrameRange range, ColourChannel channel)
    {
        if (quantity == FrameQuantity.Drive)
            WriteArray(path, range, screen.All, scene => DriveOf(scene, channel));
        else
            WriteArray(path, range, screen.Canvas, scene => ContrastOf(scene, channel));
    }

    /// <summary>Writes a PNG file for each frame into a new folder, with the frame's number in its name.</summary>
    public void WritePictures(string folder, FrameRange range)
    {
        OutputFile.CreateFolder(folder);
        foreach (var (frame, scene) in sequence.Seek(CountWithProgress(range), renderer))
        {
            var png = FramePictures.Png(PictureOf(scene), screen.Canvas.Width);
            OutputFile.WriteBytes(Path.Combine(folder, $"frame-{frame:000000}.png"), png);
        }
    }

    /// <summary>Writes one PNG file with a small labelled picture of each of some frames.</summary>
    /// <param name="path">The new file.</param>
    /// <param name="frames">The frames to show, in rising order.</param>
    /// <param name="widthUm">How much of the middle of each frame to show; null for all of it.</param>
    public void WriteSheet(string path, IReadOnlyList<long> frames, double? widthUm)
    {
        var shown = PixelsShown(widthUm);
        var tiles = sequence.Seek(frames, renderer).Select(tile => (PictureOf(tile.Scene), LabelOf(tile.Frame)));
        var png = FramePictures.ContactSheet(tiles, frames.Count, screen.Canvas.Width, shown);
        OutputFile.WriteBytes(path, png);
    }

    private void WriteArray<T>(string path, FrameRange range, PixelRect size, Func<PreparedScene, T[]> pixelsOf)
        where T : unmanaged, INumber<T>
    {
        using var file = new NpyWriter<T>(path, size.Height, size.Width);
        foreach (var (_, scene) in sequence.Seek(CountWithProgress(range), renderer))
            file.Append(pixelsOf(scene));
    }

    private IEnumerable<long> CountWithProgress(FrameRange range)
    {
        for (var frame = range.First; frame < range.End; frame++)
        {
            terminal.Progress($"Frame {frame - range.First} of {range.End - range.First}");
            yield return frame;
        }
    }

    private string LabelOf(long frame) => $"frame {frame}, {frame / screen.FrameHz:0.00} s";

    private PixelRect PixelsShown(double? widthUm)
    {
        if (widthUm is null)
            return screen.Canvas;

        var heightUm = ZoomedHeightPerWidth * widthUm.Value;
        var middle = screen.Cover(centre: default, widthUm.Value, heightUm).Pixels;
        return middle.Area > 0 ? middle : screen.Canvas;
    }

    private byte[] DriveOf(PreparedScene scene, ColourChannel channel)
    {
        var shift = BitsPerChannel * (int)channel;
        return Array.ConvertAll(ReadDrive(scene), pixel => (byte)(pixel >> shift));
    }

    /// <summary>Contrast is limited to what the display can give, from black to full light.</summary>
    private float[] ContrastOf(PreparedScene scene, ColourChannel channel)
    {
        var fullLightContrast = (1 / scene.Scene.Background) - 1;
        return Array.ConvertAll(ReadContrast(scene), pixel =>
            Math.Clamp(pixel[(int)channel], min: -1, max: fullLightContrast)
        );
    }

    /// <summary>Packed colours for each pixel of the canvas.</summary>
    private uint[] PictureOf(PreparedScene scene)
    {
        if (quantity == FrameQuantity.Drive)
            return StretchToCanvas(ReadDrive(scene));

        var background = scene.Scene.Background;
        return Array.ConvertAll(ReadContrast(scene), pixel => FramePictures.ForMonitor(pixel, background));
    }

    private uint[] StretchToCanvas(uint[] drive)
    {
        if (!screen.IsDiamond)
            return drive;

        var stretched = new uint[screen.Canvas.Area];
        for (var i = 0; i < stretched.Length; i++)
            stretched[i] = drive[i / CanvasColumnsPerDiamond];
        return stretched;
    }

    private uint[] ReadDrive(PreparedScene scene)
    {
        var drive = new uint[screen.All.Area];
        renderer.Draw(scene);
        renderer.ReadDrive(screen.All, drive);
        if (screen.Packing is not { } packing)
            return drive;

        // In a projector's pattern mode, a pixel's bits hold several frames. Only the first of them is this frame, and
        // its light is written as a grey level.
        return Array.ConvertAll(drive, pixel =>
        {
            var grey = (byte)MathF.Round(byte.MaxValue * packing.Light(pixel, pattern: 0));
            return DriveLookup.Pack(grey, grey, grey);
        });
    }

    private Vector3[] ReadContrast(PreparedScene scene)
    {
        var contrast = new Vector3[screen.Canvas.Area];
        renderer.ReadContrast(scene, contrast);
        return contrast;
    }
}
