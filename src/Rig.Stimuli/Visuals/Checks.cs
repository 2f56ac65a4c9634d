using Rig.Core;
using Rig.Stimuli.Scenes;

namespace Rig.Stimuli.Visuals;

/// <summary>White noise on a grid of checks. It fills the display unless given a size.</summary>
public sealed record Checks : Visual
{
    private readonly (double CheckUm, double UpdateHz) grid;

    /// <param name="checkUm">Rounded to whole pixels; infinity makes the noise full-field.</param>
    /// <param name="updateHz">Rounded to whole frames.</param>
    /// <param name="contrast">For Gaussian noise, its SD.</param>
    public Checks(double checkUm, double updateHz, Signal? contrast = null)
        : base(contrast) => grid = (checkUm, updateHz);

    public NoiseDistribution Distribution { get; init; }

    public NoiseGenerator Generator { get; init; }

    /// <summary>Drawn from the run's seed if left out. Either way it is stored.</summary>
    public long? Seed { get; init; }

    /// <summary>Above 1, checks jump on each update to one of this many places a side.</summary>
    public int Shifts { get; init; } = 1;

    /// <summary>Side of the square that it covers.</summary>
    public double? SizeUm { get; init; }

    /// <summary>Fresh updates before each frozen block.</summary>
    public int RunningUpdates { get; init; }

    /// <summary>Length of a block that is the same every time; 0 for none.</summary>
    public int FrozenUpdates { get; init; }

    public long? FrozenSeed { get; init; }

    private protected override PointUm DefaultPosition(SceneBuilder scene) =>
        SizeUm is null && Outline.Shape == ApertureShape.Everywhere ? scene.Screen.Middle : scene.Centre;

    private protected override Pattern ToPattern(SceneBuilder scene, Func<Signal, Track> sample)
    {
        if (
            !(
                grid.CheckUm > 0
                && grid.UpdateHz > 0
                && Shifts > 0
                && RunningUpdates >= 0
                && FrozenUpdates >= 0
                && (SizeUm ?? 1) > 0
            )
        )
            throw scene.Error("noise needs a size, a rate and shifts above 0, and block lengths that are not negative");
        var screen = scene.Screen;
        var hold = screen.FramesPerUpdate(grid.UpdateHz);
        if (Math.Abs((screen.FrameHz / hold / grid.UpdateHz) - 1) > 1e-4)
            scene.Warn(
                $"Noise updates at {screen.FrameHz / hold:0.###} Hz, "
                    + $"not {grid.UpdateHz} Hz: each update lasts {hold} frames at {screen.FrameHz:0.###} Hz."
            );
        // A full-field check is made large enough to cover the display wherever it is moved.
        var cellUm = double.IsFinite(grid.CheckUm)
            ? scene.WholePixels(grid.CheckUm / Shifts, Shifts > 1 ? "A shift" : "A check")
            : screen.WholePixelsUm(4 * (screen.WidthUm + screen.HeightUm));
        int Cells(double extentUm) =>
            (int)Math.Max(1, Math.Ceiling((Math.Min(SizeUm ?? extentUm, 2 * extentUm) / cellUm) - 1e-6));
        return new NoisePattern(
            Cells(screen.WidthUm),
            Cells(screen.HeightUm),
            cellUm,
            Shifts,
            hold,
            Distribution,
            Generator,
            Seed ?? scene.DrawSeed(),
            RunningUpdates,
            FrozenUpdates,
            FrozenSeed ?? scene.DrawSeed()
        );
    }
}
