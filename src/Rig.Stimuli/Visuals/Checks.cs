using Rig.Core;
using Rig.Stimuli.Rendering;
using Rig.Stimuli.Scenes;

namespace Rig.Stimuli.Visuals;

/// <summary>White noise on a grid of square checks, or over the full field.</summary>
/// <remarks>
/// With no <see cref="SizeUm"/>, aperture or position, the noise fills the display wherever the rig's centre is. Its
/// frames are not stored, since every one of them can be regenerated from the seeds.
/// </remarks>
/// <example>
/// Binary checks, and Gaussian flicker in which 30 s of fresh noise alternate with the same 10 s:
/// <code>
/// var checkerboard = new Checks(checkUm: 60, updateHz: 30);
/// var flicker = new Checks(checkUm: double.PositiveInfinity, updateHz: 60, contrast: 0.3)
/// {
///     Distribution = NoiseDistribution.Gaussian,
///     RunningUpdates = 1800,
///     FrozenUpdates = 600,
/// };
/// </code>
/// </example>
public sealed record Checks : Visual
{
    // An update rate within this share of the one asked for gets no warning.
    private const double RateTolerance = 1e-4;

    // The side of a full-field check, as a multiple of the display's width plus height. It covers the display wherever
    // it is moved.
    private const double FullFieldScale = 4;

    // A grid twice as large as the display covers it from any position on the display, so more is never needed.
    private const double LargestGridScale = 2;

    // Keeps rounding error from adding a cell to a size that is a whole number of cells.
    private const double RoundingCells = 1e-6;

    private readonly double checkUm;
    private readonly double updateHz;

    /// <summary>Makes noise that by default is binary, with a seed drawn from that of the run.</summary>
    /// <param name="checkUm">
    /// The side of one check in µm. It is rounded to whole pixels. Infinity makes the noise full-field.
    /// </param>
    /// <param name="updateHz">How often the checks get new values. Each update lasts a whole number of frames.</param>
    /// <param name="contrast">
    /// The Weber contrast of a bright binary check, or the SD of Gaussian noise; 1 if left out.
    /// </param>
    public Checks(double checkUm, double updateHz, Signal? contrast = null)
        : base(contrast)
    {
        this.checkUm = checkUm;
        this.updateHz = updateHz;
    }

    /// <summary>The distribution from which each check is drawn; binary by default.</summary>
    public NoiseDistribution Distribution { get; init; }

    /// <summary>The source of random numbers. Change it only to match a published sequence.</summary>
    public NoiseGenerator Generator { get; init; }

    /// <summary>
    /// The seed of the running noise. If it is left out, each presentation draws a new one from the run's seed. Either
    /// way it is stored.
    /// </summary>
    public long? Seed { get; init; }

    /// <summary>
    /// Above 1, the grid jumps on each update to one of this many offsets along each axis. Checks of 120 µm with 4
    /// shifts map a receptive field in steps of 30 µm. It is then the step that is rounded to whole pixels.
    /// </summary>
    public int Shifts { get; init; } = 1;

    /// <summary>
    /// The side of the square that the noise covers, in µm, rounded up to whole checks or shifts. If it is left out,
    /// the noise is as large as the display.
    /// </summary>
    public double? SizeUm { get; init; }

    /// <summary>The number of fresh updates before each frozen block. It has no effect without such blocks.</summary>
    public int RunningUpdates { get; init; }

    /// <summary>The number of updates in the frozen block, which is the same each time; 0 for none.</summary>
    public int FrozenUpdates { get; init; }

    /// <summary>
    /// The seed of the frozen block. If it is left out, each presentation draws a new one, so set it to repeat a block
    /// across epochs.
    /// </summary>
    public long? FrozenSeed { get; init; }

    private protected override PointUm DefaultPosition(SceneBuilder builder)
    {
        var fillsDisplay = SizeUm is null && Outline.Shape == ApertureShape.Everywhere;
        return fillsDisplay ? builder.Screen.Middle : builder.Centre;
    }

    private protected override Pattern ToPattern(SceneBuilder builder, int frames)
    {
        RequireValidSettings(builder);
        var framesPerUpdate = FramesPerUpdate(builder);
        var cellUm = CellUm(builder);
        var seed = Seed ?? builder.DrawSeed();
        var frozenSeed = FrozenSeed ?? builder.DrawSeed();

        return new NoisePattern(
            Columns: CellsAcross(builder.Screen.WidthUm, cellUm),
            Rows: CellsAcross(builder.Screen.HeightUm, cellUm),
            cellUm,
            CellsPerCheck: Shifts,
            Hold: framesPerUpdate,
            Distribution,
            Generator,
            seed,
            RunningUpdates,
            FrozenUpdates,
            frozenSeed
        );
    }

    private static double FullFieldUm(Screen screen) =>
        screen.WholePixelsUm(FullFieldScale * (screen.WidthUm + screen.HeightUm));

    private void RequireValidSettings(SceneBuilder builder)
    {
        var sizesAreValid = checkUm > 0 && Shifts > 0 && (SizeUm is null || SizeUm > 0);
        var timingIsValid = updateHz > 0 && RunningUpdates >= 0 && FrozenUpdates >= 0;
        if (!sizesAreValid || !timingIsValid)
        {
            throw builder.Error(
                "noise needs a size, a rate and shifts above 0, and block lengths that are not negative"
            );
        }
    }

    private int FramesPerUpdate(SceneBuilder builder)
    {
        var frameHz = builder.Screen.FrameHz;
        var frames = builder.Screen.FramesPerUpdate(updateHz);
        var shownHz = frameHz / frames;
        if (Math.Abs((shownHz / updateHz) - 1) > RateTolerance)
        {
            builder.Warn(
                $"Noise updates at {shownHz:0.###} Hz, not {updateHz} Hz: "
                    + $"each update lasts {frames} frames at {frameHz:0.###} Hz."
            );
        }

        return frames;
    }

    /// <summary>The side of one cell of the grid: a check or, with shifts, one step of the shift.</summary>
    private double CellUm(SceneBuilder builder)
    {
        if (!double.IsFinite(checkUm))
            return FullFieldUm(builder.Screen);

        var subject = Shifts > 1 ? "A shift" : "A check";
        return builder.WholePixelsUm(checkUm / Shifts, subject);
    }

    private int CellsAcross(double displayUm, double cellUm)
    {
        var gridUm = Math.Min(SizeUm ?? displayUm, LargestGridScale * displayUm);
        var cells = Math.Ceiling((gridUm / cellUm) - RoundingCells);
        return (int)Math.Max(1, cells);
    }
}
