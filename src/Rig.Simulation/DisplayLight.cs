using System.Runtime.CompilerServices;
using Rig.Stimuli.Rendering;

namespace Rig.Simulation;

/// <summary>Works out the light that a virtual display gives for the frame that is in the renderer.</summary>
/// <remarks>
/// It reads back drive levels, as a real display would receive them, and so knows nothing of the scene. An ordinary
/// display turns each level into light by a power law with a compressed bright end, and the three colours are
/// averaged. A projector in pattern mode shows several patterns in each refresh, and is linear. Light is given as a
/// share of full light.
/// </remarks>
internal sealed class DisplayLight
{
    private const int DriveLevels = 256;

    private readonly IRenderer renderer;
    private readonly Screen screen;
    private readonly float[] lightByLevel;

    // The same part of the picture twice. They differ only for diamond pixels, where a mirror is two pixels wide.
    private readonly PixelRect canvasRegion;
    private readonly PixelRect videoRegion;

    private readonly uint[] drive;
    private readonly uint[] markerDrive = new uint[1];
    private readonly float[] pixelLight;

    /// <summary>Prepares to read one region of the picture.</summary>
    /// <param name="renderer">The renderer that the stage draws with.</param>
    /// <param name="screen">The display's geometry, and its pattern mode if it has one.</param>
    /// <param name="settings">Gives the display's gamma and saturation.</param>
    /// <param name="canvasRegion">The part of <see cref="Screen.Canvas"/> whose light is needed.</param>
    public DisplayLight(IRenderer renderer, Screen screen, SimulationSettings settings, PixelRect canvasRegion)
    {
        this.renderer = renderer;
        this.screen = screen;
        this.canvasRegion = canvasRegion;

        videoRegion = screen.IsDiamond ? MirrorsUnder(canvasRegion) : canvasRegion;
        lightByLevel = TabulateLight(settings.DisplayGamma, settings.DisplaySaturation);
        drive = new uint[videoRegion.Area];
        pixelLight = new float[canvasRegion.Area];
    }

    /// <summary>Reads the light at the middle of the frame marker. It is 0 if the display has no marker.</summary>
    public double ReadMarker()
    {
        if (screen.Marker is not { } marker)
            return 0;

        var middleColumn = marker.Left + (marker.Width / 2);
        var middleRow = marker.Top + (marker.Height / 2);
        renderer.ReadDrive(new PixelRect(middleColumn, middleRow, Width: 1, Height: 1), markerDrive);
        return LightOf(markerDrive[0], pattern: 0);
    }

    /// <summary>Reads the region's drive levels from the renderer, for <see cref="PatternLight"/> to use.</summary>
    public void ReadRegion() => renderer.ReadDrive(videoRegion, drive);

    /// <summary>
    /// Returns the light of each pixel of the region as last read, top row first. It is valid until the next call.
    /// </summary>
    /// <param name="pattern">The pattern's index within the refresh. It is 0 unless in pattern mode.</param>
    public ReadOnlySpan<float> PatternLight(int pattern)
    {
        if (screen.IsDiamond)
        {
            SpreadMirrorsOverCanvas(pattern);
        }
        else
        {
            for (var i = 0; i < pixelLight.Length; i++)
                pixelLight[i] = LightOf(drive[i], pattern);
        }
        return pixelLight;
    }

    private static PixelRect MirrorsUnder(PixelRect canvasRegion)
    {
        var firstMirror = canvasRegion.Left / 2;
        var endMirror = (canvasRegion.Left + canvasRegion.Width + 1) / 2;
        return canvasRegion with { Left = firstMirror, Width = endMirror - firstMirror };
    }

    private static float[] TabulateLight(double gamma, double saturation)
    {
        var light = new float[DriveLevels];
        for (var level = 0; level < DriveLevels; level++)
        {
            var powerLaw = Math.Pow(level / (DriveLevels - 1.0), gamma);
            light[level] = (float)(powerLaw * (1 + saturation) / (1 + (saturation * powerLaw)));
        }
        return light;
    }

    /// <summary>
    /// Gives each canvas pixel the mean light of the nearest mirrors to its left and right. For a pixel under a
    /// mirror's centre, these are one and the same.
    /// </summary>
    private void SpreadMirrorsOverCanvas(int pattern)
    {
        for (var row = 0; row < canvasRegion.Height; row++)
        {
            var mirrors = drive.AsSpan(row * videoRegion.Width, videoRegion.Width);
            var firstMirrorColumn = screen.CanvasColumn(videoRegion.Left, canvasRegion.Top + row);
            for (var column = 0; column < canvasRegion.Width; column++)
            {
                var pixelsFromFirstMirror = canvasRegion.Left + column - firstMirrorColumn;
                var leftDrive = mirrors[Math.Max(0, pixelsFromFirstMirror) / 2];
                var rightDrive = mirrors[Math.Min(mirrors.Length - 1, (pixelsFromFirstMirror + 1) / 2)];
                var meanLight = (LightOf(leftDrive, pattern) + LightOf(rightDrive, pattern)) / 2;
                pixelLight[(row * canvasRegion.Width) + column] = meanLight;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private float LightOf(uint packedDrive, int pattern)
    {
        // A pattern's grey is made by how long each mirror is on, so no gamma applies.
        if (screen.Packing is { } packing)
            return packing.Light(packedDrive, pattern);

        var red = lightByLevel[(byte)packedDrive];
        var green = lightByLevel[(byte)(packedDrive >> 8)];
        var blue = lightByLevel[(byte)(packedDrive >> 16)];
        return (red + green + blue) * (1f / 3);
    }
}
