using Rig.Core;
using Rig.Core.Settings;
using Rig.Experiments.Analyses;
using Rig.Stimuli.EyeMovements;
using Rig.Stimuli.Images;
using Rig.Stimuli.Visuals;
using EyeTraceSource = Rig.Stimuli.EyeMovements.EyeTraces;

namespace Rig.Experiments.Protocols;

/// <summary>
/// Shows a cell what it would have seen while an observer looked freely at an image (Turner 2017, 3.5.4 and 4.5.5).
/// </summary>
/// <remarks>
/// With the equivalent disc, it tests whether the centre sums linearly. With all three regions, it tests whether the
/// responses to centre and surround add. The image's brightest pixel is full light and its mean is the background, so
/// the background changes for the length of this protocol.
/// </remarks>
[Protocol(
    "fixation-movie",
    "Moves an image as an observer's eye did, in the centre, the surround or both, "
        + "with its equivalent disc (Turner 2017)."
)]
public sealed record FixationMovie : CentreSurroundProtocol, IImageSettings
{
    // A synthetic gaze stays this near the middle, which leaves room for the default ring on a synthetic image.
    private const double SyntheticReachPx = 180;

    // A recorded gaze goes further, so a synthetic image for it has the size of a van Hateren image.
    private const int LargeImageWidthPx = 1536;
    private const int LargeImageHeightPx = 1024;

    private static readonly TimeSpan SyntheticLength = TimeSpan.FromSeconds(5);

    /// <summary>
    /// The path of an image or of a folder. In a folder, the image that the trace names is found whatever its
    /// extension. If the trace names none, the first is used.
    /// </summary>
    [Parameter(
        "The image, or a folder that holds the one the trace was recorded on; a synthetic image if left out.",
        IsPath = true
    )]
    public string? Images { get; init; }

    /// <inheritdoc/>
    [Parameter(ImageSettings.EncodingHelp)]
    public ImageEncoding Encoding { get; init; }

    /// <summary>The path of the recorded eye positions, which are in image pixels with y downwards.</summary>
    [Parameter("A DOVES .mat file or a CSV table; a synthetic trace if left out.", IsPath = true)]
    public string? EyeTraces { get; init; }

    /// <summary>The index of the eye trace. With no file, each index gives another synthetic trace of 5 s.</summary>
    [Parameter("Which trace of the file, from 0.", 0, 1_000_000)]
    public int Trace { get; init; }

    /// <summary>The shortest fixation kept, in ms. The gaze then jumps from each fixation to the next.</summary>
    [Parameter(
        "Joins the fixations that last at least this long and leaves out the rest; the whole trace if left out.",
        0,
        60_000
    )]
    public double? ShortestFixationMs { get; init; }

    /// <summary>The scale of the image in µm a pixel, which is also the scale of the eye movements.</summary>
    [Parameter("Size of an image's pixel on the retina.", 0.1, 1000)]
    public double ImageUmPerPx { get; init; } = 4.8;

    /// <summary>The regions, in the order of their trials in each repeat. Additivity needs all three.</summary>
    [Parameter("The parts that show the movie, each in trials of its own.")]
    public IReadOnlyList<Region> Regions { get; init; } = [Region.Centre];

    /// <summary>Whether each repeat ends with a trial of the disc, which the nonlinearity index needs.</summary>
    [Parameter("Adds trials in which the centre shows the movie's linear equivalent disc.")]
    public bool EquivalentDisc { get; init; } = true;

    /// <inheritdoc/>
    public override Findings Analyse(TrialSet set) => FixationAnalysis.Analyse(set);

    /// <inheritdoc/>
    protected override IEnumerable<Stimulus> Stimuli(Experiment rig)
    {
        var trace = LoadTrace(rig);
        var image = LoadImage(rig, trace);
        WarnIfGazeNearsEdge(rig, trace, image);

        // The point that the eye looks at lies on the cell, so the image moves against the eye.
        var movie = new Picture(image, ImageUmPerPx)
        {
            Column = Signal.Of(seconds => (image.Width / 2.0) + trace.At(seconds).RightPx),
            Row = Signal.Of(seconds => (image.Height / 2.0) + trace.At(seconds).DownPx),
        };

        // Whole frames, so that there is no warning about rounding.
        var frames = rig.Screen.FramesIn(trace.Seconds.Seconds());
        var duration = (frames / rig.Screen.FrameHz).Seconds();

        var stimuli = StimuliOfOneRepeat(movie, duration);
        var background = ImageContrast.BackgroundForFullRange(image);
        for (var repeat = 0; repeat < Repeats; repeat++)
        {
            foreach (var stimulus in stimuli)
                yield return stimulus.Labelled("trace", trace.Name) with
                {
                    Background = background,
                };
        }
    }

    private List<Stimulus> StimuliOfOneRepeat(Picture movie, TimeSpan duration)
    {
        var stimuli = new List<Stimulus>();
        foreach (var region in Regions)
            stimuli.Add(Stimulate(region, centre: movie, surround: movie, duration).LabelledAsImage());

        if (EquivalentDisc)
        {
            var disc = new EquivalentDisc(movie, CentreUm);
            stimuli.Add(Stimulate(Region.Centre, centre: disc, surround: movie, duration).LabelledAsDisc());
        }
        return stimuli;
    }

    private EyeTrace LoadTrace(Experiment rig)
    {
        var trace = EyeTraces is null ? SyntheticTrace(rig) : ReadTrace(EyeTraces);
        return ShortestFixationMs is { } shortestMs ? trace.JoinFixations(shortestMs.Ms()) : trace;
    }

    private EyeTrace SyntheticTrace(Experiment rig)
    {
        rig.Warn("No eye traces were given, so this one is synthetic.");
        return EyeTraceSource.Synthetic(SyntheticLength, rig.Random.Fork($"trace {Trace}"), SyntheticReachPx);
    }

    private EyeTrace ReadTrace(string path)
    {
        var traces = EyeTraceSource.Read(path);
        if (traces.ElementAtOrDefault(Trace) is not { } trace)
            throw new InputException(
                path,
                $"it has {traces.Count} traces, counted from 0, so there is no trace {Trace}"
            );
        return trace;
    }

    private LinearImage LoadImage(Experiment rig, EyeTrace trace)
    {
        if (Directory.Exists(Images) && trace.ImageName is not null)
            return ReadNamedImage(Images, trace.ImageName);
        if (EyeTraces is null)
            return this.LoadFirstImage(rig);
        return this.LoadImages(rig, count: 1, LargeImageWidthPx, LargeImageHeightPx).First();
    }

    private LinearImage ReadNamedImage(string folder, string imageName)
    {
        var wantedName = Path.GetFileNameWithoutExtension(imageName);
        foreach (var file in ImageFiles.List(folder))
        {
            if (Path.GetFileNameWithoutExtension(file).Equals(wantedName, StringComparison.OrdinalIgnoreCase))
                return ImageFiles.Read(file, Encoding);
        }
        throw new InputException(folder, $"the trace was recorded on {imageName}, which is not in this folder");
    }

    private void WarnIfGazeNearsEdge(Experiment rig, EyeTrace trace, LinearImage image)
    {
        var isCentreOnly = Regions.All(region => region == Region.Centre);
        var apertureUm = isCentreOnly ? CentreUm : OuterUm;
        var radiusPx = apertureUm / 2 / ImageUmPerPx;

        var passesSide = trace.Samples.Any(gaze => Math.Abs(gaze.RightPx) + radiusPx > image.Width / 2.0);
        var passesTopOrBottom = trace.Samples.Any(gaze => Math.Abs(gaze.DownPx) + radiusPx > image.Height / 2.0);
        if (passesSide || passesTopOrBottom)
            rig.Warn("The gaze comes so near the image's edge that the background shows beyond it.");
    }
}
