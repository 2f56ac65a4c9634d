using Rig.Core;
using Rig.Core.Settings;
using Rig.Stimuli.Images;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Protocols;

[Protocol("movie", "Plays a movie from a .npy file of [frames, rows, columns], as contrast about its mean.")]
public sealed record PlayMovie : TrialProtocol
{
    public PlayMovie() => Repeats = 1;

    [Parameter(
        "The movie; eight synthetic images if left out. A long one is read from disk as it plays.",
        IsPath = true
    )]
    public string? Movie { get; init; }

    [Parameter(ImageSettings.EncodingHelp)]
    public ImageEncoding Encoding { get; init; }

    [Parameter("Size of the movie's pixels on the retina.", 0.1, 1000)]
    public double ImageUmPerPx { get; init; } = 7.5;

    [Parameter("Frames of the movie a second.", 0.01, 2000)]
    public double MovieHz { get; init; } = 30;

    protected override IEnumerable<Stimulus> Stimuli(Experiment rig)
    {
        const int side = 128;
        if (Movie is null)
            rig.Warn("No movie was given, so this one is synthetic (dead leaves).");
        var movie = Movie is not null
            ? ImageFiles.Read(Movie, Encoding)
            : new LinearImage(
                "synthetic dead leaves",
                side,
                side,
                [
                    .. Enumerable
                        .Range(0, 8)
                        .SelectMany(i => DeadLeaves.Make(i, rig.Random, side, side).Frame().ToArray()),
                ]
            );
        if (Math.Abs((rig.Screen.FramesPerUpdate(MovieHz) * MovieHz / rig.Screen.FrameHz) - 1) > 1e-4)
            rig.Warn(
                $"{MovieHz} Hz does not divide the display's {rig.Screen.FrameHz:0.###} Hz, so the movie's frames last unevenly or are left out."
            );
        return Enumerable.Repeat(
            new Picture(movie, ImageUmPerPx) { MovieHz = MovieHz }.For((movie.Frames / MovieHz).Seconds()),
            Repeats
        );
    }
}
