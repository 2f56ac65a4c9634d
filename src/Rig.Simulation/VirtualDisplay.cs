using Rig.Core.Generators;
using Rig.Simulation.Retina;
using Rig.Stimuli.Rendering;
using Rig.Stimuli.Staging;

namespace Rig.Simulation;

/// <summary>A display that takes the stage's drive levels and gives light: nonlinear, delayed, and now and then late.</summary>
internal sealed class VirtualDisplay
{
    // The display's crystal is not the acquisition board's.
    private const double ClockError = 40e-6;
    private const int CleanStartFrames = 5;

    private readonly Presenter stage;
    private readonly IRenderer renderer;
    private readonly Screen screen;
    private readonly SimulationSettings settings;
    private readonly SeededRandom random;
    private readonly BipolarMosaic mosaic;
    private readonly float[] response;
    private readonly PixelRect seen;
    private readonly uint[] drive;
    private readonly float[][] patterns;
    private readonly float[] pixelLight;
    private readonly Queue<(double Seconds, float[] Pooled)> underWay;
    private readonly Stack<float[]> spare = new(32);
    private long refreshes;
    private long submitted;
    private bool undrawn = true;
    private int missed;
    private double markerLight;

    public VirtualDisplay(
        Presenter stage,
        IRenderer renderer,
        Screen screen,
        SimulationSettings settings,
        BipolarMosaic mosaic,
        SeededRandom random
    )
    {
        (this.stage, this.renderer, this.screen, this.settings, this.mosaic, this.random) = (
            stage,
            renderer,
            screen,
            settings,
            mosaic,
            random
        );
        response =
        [
            .. Enumerable
                .Range(0, 256)
                .Select(level => Math.Pow(level / 255.0, settings.DisplayGamma))
                .Select(power =>
                    (float)(power * (1 + settings.DisplaySaturation) / (1 + (settings.DisplaySaturation * power)))
                ),
        ];
        seen = mosaic.Pixels;
        if (screen.IsDiamond)
            seen = seen with { Left = seen.Left / 2, Width = ((seen.Left + seen.Width + 1) / 2) - (seen.Left / 2) };
        (drive, pixelLight) = (new uint[Math.Max(1, seen.Area)], new float[mosaic.Pixels.Area]);
        patterns =
        [
            .. Enumerable.Range(0, screen.FramesPerRefresh).Select(_ => new float[mosaic.Columns * mosaic.Rows]),
        ];
        for (
            var i = 0;
            i < (3 * patterns.Length) + (settings.LatencyMs * screen.FrameHz / 1000) + (0.02 * screen.FrameHz);
            i++
        )
            spare.Push(new float[mosaic.Columns * mosaic.Rows]);
        underWay = new(spare.Count);
    }

    public List<long> LateFrames { get; } = new(4096);

    public List<long> SkippedFrames { get; } = new(4096);

    public double NextRefreshSeconds => refreshes / (screen.RefreshHz * (1 + ClockError));

    /// <summary>Goes through one refresh, and returns when its light comes and how bright the marker then is.</summary>
    public (double Seconds, double MarkerLight) Refresh()
    {
        var seconds = NextRefreshSeconds + (settings.LatencyMs / 1000);
        refreshes++;
        var luck = submitted < CleanStartFrames ? 1 : random.Uniform();
        if (luck < settings.LateFrameShare)
        {
            if (missed++ == 0)
                LateFrames.Add(submitted);
            Emit(seconds, changed: false);
            return (seconds, markerLight);
        }
        undrawn |= stage.DrawNext(surfaceKept: true);
        stage.Submitted(missed);
        var skipped = luck < settings.LateFrameShare + settings.SkippedFrameShare && missed == 0;
        if (skipped)
            SkippedFrames.Add(submitted);
        Emit(seconds, changed: !skipped && Receive());
        (submitted, missed) = (submitted + 1, 0);
        return (seconds, markerLight);
    }

    /// <summary>Gives the retina whatever light has arrived by the middle of its next step.</summary>
    public void Illuminate(VirtualRetina retina)
    {
        while (underWay.TryPeek(out var frame) && frame.Seconds <= retina.Seconds + (VirtualRetina.StepSeconds / 2))
        {
            retina.Illuminate(frame.Pooled);
            spare.Push(underWay.Dequeue().Pooled);
        }
    }

    /// <summary>Takes the frame from the renderer. Returns false if the retina's part of it is as before.</summary>
    private bool Receive()
    {
        if (screen.Marker is { } marker)
        {
            renderer.ReadDrive(
                new PixelRect(marker.Left + (marker.Width / 2), marker.Top + (marker.Height / 2), 1, 1),
                drive
            );
            markerLight = Light(drive[0], 0);
        }
        if (!undrawn || pixelLight.Length == 0)
            return false;
        undrawn = false;
        renderer.ReadDrive(seen, drive);
        for (var pattern = 0; pattern < patterns.Length; pattern++)
        {
            if (screen.IsDiamond)
            {
                SpreadMirrors(pattern);
            }
            else
            {
                for (var i = 0; i < pixelLight.Length; i++)
                    pixelLight[i] = Light(drive[i], pattern);
            }
            mosaic.Pool(pixelLight, patterns[pattern]);
        }
        return true;
    }

    /// <summary>Sends a refresh's light on its way. With no new frame, a projector goes through its patterns again.</summary>
    private void Emit(double seconds, bool changed)
    {
        if (!changed && (patterns.Length == 1 || pixelLight.Length == 0))
            return;
        for (var pattern = 0; pattern < patterns.Length; pattern++)
        {
            var pooled = spare.Pop();
            patterns[pattern].CopyTo(pooled, 0);
            underWay.Enqueue((seconds + (pattern / screen.FrameHz), pooled));
        }
    }

    /// <summary>A canvas pixel lies either under a mirror's centre, or midway between two mirrors of its row.</summary>
    private void SpreadMirrors(int pattern)
    {
        var canvas = mosaic.Pixels;
        for (var row = 0; row < canvas.Height; row++)
        {
            var mirrors = drive.AsSpan(row * seen.Width, seen.Width);
            var fromFirst = canvas.Left - screen.CanvasColumn(seen.Left, canvas.Top + row);
            for (var column = 0; column < canvas.Width; column++, fromFirst++)
            {
                uint left = mirrors[Math.Max(0, fromFirst) / 2],
                    right = mirrors[Math.Min(seen.Width - 1, (fromFirst + 1) / 2)];
                pixelLight[(row * canvas.Width) + column] = (Light(left, pattern) + Light(right, pattern)) / 2;
            }
        }
    }

    // Patterns are made of on-time, so are linear.
    private float Light(uint pixel, int pattern) =>
        screen.Packing is { } packing
            ? packing.Light(pixel, pattern)
            : (response[(byte)pixel] + response[(byte)(pixel >> 8)] + response[(byte)(pixel >> 16)]) * (1f / 3);
}
