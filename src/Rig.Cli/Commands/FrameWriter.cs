using System.Numerics;
using Rig.Core.Files;
using Rig.Experiments.Running;
using Rig.Operator.Figures;
using Rig.Stimuli.Rendering;

namespace Rig.Cli.Commands;

internal enum FrameQuantity
{
    Contrast,
    Drive,
}

internal enum ColourChannel
{
    Red,
    Green,
    Blue,
}

/// <summary>Draws frames into files.</summary>
internal sealed class FrameWriter(FrameSequence reel, IRenderer renderer, FrameQuantity quantity, Terminal terminal)
{
    private readonly PixelRect all = reel.Screen.All;
    private readonly PixelRect canvas = reel.Screen.Canvas;

    public void WriteArray(string path, long first, long end, ColourChannel channel)
    {
        if (quantity == FrameQuantity.Drive)
            Write(scene => Array.ConvertAll(Drive(scene), pixel => (byte)(pixel >> (8 * (int)channel))));
        else
            Write(scene =>
                Array.ConvertAll(Contrast(scene), weber =>
                    Math.Clamp(weber[(int)channel], -1, (1 / scene.Scene.Background) - 1)
                )
            );

        void Write<T>(Func<PreparedScene, T[]> values)
            where T : unmanaged, INumber<T>
        {
            using var file = new NpyWriter<T>(
                path,
                all.Height,
                quantity == FrameQuantity.Drive ? all.Width : canvas.Width
            );
            foreach (var (_, scene) in reel.Seek(Range(first, end), renderer))
                file.Append(values(scene));
        }
    }

    public void WritePictures(string folder, long first, long end)
    {
        OutputFile.CreateFolder(folder);
        foreach (var (frame, scene) in reel.Seek(Range(first, end), renderer))
            OutputFile.WriteBytes(
                Path.Combine(folder, $"frame-{frame:000000}.png"),
                FramePictures.Png(Picture(scene), canvas.Width)
            );
    }

    public void WriteSheet(string path, IReadOnlyList<long> frames, double? widthUm)
    {
        var shown =
            widthUm is { } width && reel.Screen.Cover(default, width, 0.75 * width).Pixels is { Area: > 0 } middle
                ? middle
                : canvas;
        var tiles = reel.Seek(frames, renderer)
            .Select(at => (Picture(at.Scene), $"frame {at.Frame}, {at.Frame / reel.Screen.FrameHz:0.00} s"));
        OutputFile.WriteBytes(path, FramePictures.ContactSheet(tiles, frames.Count, canvas.Width, shown));
    }

    private IEnumerable<long> Range(long first, long end)
    {
        for (var frame = first; frame < end; frame++)
        {
            terminal.Progress($"Frame {frame - first} of {end - first}");
            yield return frame;
        }
    }

    private uint[] Picture(PreparedScene scene) =>
        quantity == FrameQuantity.Drive
            ? OnCanvas(Drive(scene))
            : Array.ConvertAll(Contrast(scene), weber => FramePictures.ForMonitor(weber, scene.Scene.Background));

    private uint[] Drive(PreparedScene scene)
    {
        var drive = new uint[all.Area];
        renderer.Draw(scene);
        renderer.ReadDrive(all, drive);
        if (reel.Screen.Packing is not { } packing)
            return drive;
        // A frame is one pattern, and a packed word would mean nothing to the reader.
        return Array.ConvertAll(drive, pixel =>
        {
            var grey = (byte)MathF.Round(255 * packing.Light(pixel, 0));
            return DriveLookup.Pack(grey, grey, grey);
        });
    }

    private uint[] OnCanvas(uint[] drive) =>
        reel.Screen.IsDiamond ? [.. Enumerable.Range(0, canvas.Area).Select(i => drive[i / 2])] : drive;

    private Vector3[] Contrast(PreparedScene scene)
    {
        var contrast = new Vector3[canvas.Area];
        renderer.ReadContrast(scene, contrast);
        return contrast;
    }
}
