using Rig.Core;
using Rig.Core.Settings;
using Rig.Stimuli.Images;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Protocols;

/// <summary>Plays a grey movie, with its mean over all frames at the background. Each showing is one trial.</summary>
[Protocol("movie", "Plays a movie from a .npy file of [frames, rows, columns], as contrast about its mean.")]
public sealed record PlayMovie : TrialProtocol
{
    private const int SyntheticSidePx = 128;
    private const int SyntheticFrames = 8;

    // The relative difference below which two frame rates count as equal.
    private const double RateTolerance = 1e-4;

    /// <summary>Makes the protocol with a single showing of the movie.</summary>
    public PlayMovie() => Repeats = 1;

    /// <summary>The path of a <c>.npy</c> file of shape [frames, rows, columns], or of a folder of frames.</summary>
    [Parameter(
        "The movie; eight synthetic images if left out. A long one is read from disk as it plays.",
        IsPath = true
    )]
    public string? Movie { get; init; }

    /// <summary>How the file's pixel values are turned into light.</summary>
    [Parameter(ImageSettings.EncodingHelp)]
    public ImageEncoding Encoding { get; init; }

    /// <summary>The scale of the movie, in µm a pixel. It need not match the display's pixels.</summary>
    [Parameter("Size of the movie's pixels on the retina.", 0.1, 1000)]
    public double ImageUmPerPx { get; init; } = 7.5;

    /// <summary>The movie's frame rate, in Hz. There is a warning unless it divides the display's rate.</summary>
    [Parameter("Frames of the movie a second.", 0.01, 2000)]
    public double MovieHz { get; init; } = 30;

    /// <inheritdoc/>
    protected override IEnumerable<Stimulus> Stimuli(Experiment rig)
    {
        var movie = Movie is null ? SyntheticMovie(rig) : ImageFiles.Read(Movie, Encoding);
        WarnIfFramesAreUneven(rig);

        var picture = new Picture(movie, ImageUmPerPx) { MovieHz = MovieHz };
        var duration = (movie.Frames / MovieHz).Seconds();
        return Enumerable.Repeat(picture.For(duration), Repeats);
    }

    private static LinearImage SyntheticMovie(Experiment rig)
    {
        rig.Warn("No movie was given, so this one is synthetic (dead leaves).");
        var pixels = new List<float>();
        for (var frame = 0; frame < SyntheticFrames; frame++)
        {
            var image = DeadLeaves.Make(frame, rig.Random, SyntheticSidePx, SyntheticSidePx);
            pixels.AddRange(image.Frame());
        }
        return new LinearImage("synthetic dead leaves", SyntheticSidePx, SyntheticSidePx, [.. pixels]);
    }

    private void WarnIfFramesAreUneven(Experiment rig)
    {
        var displayHz = rig.Screen.FrameHz;
        var nearestMultipleHz = rig.Screen.FramesPerUpdate(MovieHz) * MovieHz;
        var relativeError = Math.Abs((nearestMultipleHz / displayHz) - 1);
        if (relativeError > RateTolerance)
        {
            rig.Warn(
                $"{MovieHz} Hz does not divide the display's {displayHz:0.###} Hz, "
                    + "so the movie's frames last unevenly or are left out."
            );
        }
    }
}
