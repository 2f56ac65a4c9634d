using Rig.Core;
using Rig.Core.Settings;
using Rig.Experiments.Analyses;
using Rig.Stimuli.EyeMovements;
using Rig.Stimuli.Images;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Protocols;

[Protocol(
    "fixation-movie",
    "Moves an image as an observer's eye did, in the centre, the surround or both, with its equivalent disc (Turner 2017)."
)]
public sealed record FixationMovie : CentreSurroundProtocol, IImageSettings
{
    private static readonly TimeSpan SyntheticLength = TimeSpan.FromSeconds(5);

    [Parameter(
        "The image, or a folder that holds the one the trace was recorded on; a synthetic image if left out.",
        IsPath = true
    )]
    public string? Images { get; init; }

    [Parameter(ImageSettings.EncodingHelp)]
    public ImageEncoding Encoding { get; init; }

    [Parameter("A DOVES .mat file or a CSV table; a synthetic trace if left out.", IsPath = true)]
    public string? EyeTraces { get; init; }

    [Parameter("Which trace of the file, from 0.", 0, 1_000_000)]
    public int Trace { get; init; }

    [Parameter(
        "Joins the fixations that last at least this long and leaves out the rest; the whole trace if left out.",
        0,
        60_000
    )]
    public double? ShortestFixationMs { get; init; }

    [Parameter("Size of an image's pixel on the retina.", 0.1, 1000)]
    public double ImageUmPerPx { get; init; } = 4.8;

    [Parameter("The parts that show the movie, each in trials of its own.")]
    public IReadOnlyList<Region> Regions { get; init; } = [Region.Centre];

    [Parameter("Adds trials in which the centre shows the movie's linear equivalent disc.")]
    public bool EquivalentDisc { get; init; } = true;

    public override Findings Analyse(TrialSet set) => DiscNonlinearity.ByFixation(set);

    protected override IEnumerable<Stimulus> Stimuli(Experiment rig)
    {
        var trace = ReadTrace(rig);
        var image = ReadImage(rig, trace);
        // The point that the eye looks at lies on the cell, so the image moves against the eye.
        var movie = new Picture(image, ImageUmPerPx)
        {
            Column = Signal.Of(t => (image.Width / 2.0) + trace.At(t).RightPx),
            Row = Signal.Of(t => (image.Height / 2.0) + trace.At(t).DownPx),
        };
        var reachPx = (Regions.All(region => region == Region.Centre) ? CentreUm : OuterUm) / 2 / ImageUmPerPx;
        if (
            trace.Samples.Any(gaze =>
                Math.Abs(gaze.RightPx) + reachPx > image.Width / 2.0
                || Math.Abs(gaze.DownPx) + reachPx > image.Height / 2.0
            )
        )
            rig.Warn("The gaze comes so near the image's edge that the background shows beyond it.");
        var duration = (rig.Screen.FramesIn(trace.Seconds.Seconds()) / rig.Screen.FrameHz).Seconds();
        var trials = Regions.Select(region => Show(region, movie, movie, duration).Labelled("shown", "image")).ToList();
        if (EquivalentDisc)
            trials.Add(
                Show(Region.Centre, new EquivalentDisc(movie, CentreUm), movie, duration).Labelled("shown", "disc")
            );
        return Enumerable
            .Repeat(trials, Repeats)
            .SelectMany(round => round)
            .Select(trial =>
                trial.Labelled("trace", trace.Name) with
                {
                    Background = ImageContrast.BackgroundForFullRange(image),
                }
            );
    }

    private EyeTrace ReadTrace(Experiment rig)
    {
        if (EyeTraces is null)
            rig.Warn("No eye traces were given, so this one is synthetic.");
        IReadOnlyList<EyeTrace> traces = EyeTraces is null
            ?
            [
                Rig.Stimuli.EyeMovements.EyeTraces.Synthetic(
                    SyntheticLength,
                    rig.Random.Fork($"trace {Trace}"),
                    reachPx: 180
                ),
            ]
            : Rig.Stimuli.EyeMovements.EyeTraces.Read(EyeTraces);
        var trace = EyeTraces is null
            ? traces[0]
            : traces.ElementAtOrDefault(Trace)
                ?? throw new InputException(
                    EyeTraces,
                    $"it has {traces.Count} traces, counted from 0, so there is no trace {Trace}"
                );
        return ShortestFixationMs is { } shortest ? trace.JoinFixations(shortest.Ms()) : trace;
    }

    private LinearImage ReadImage(Experiment rig, EyeTrace trace)
    {
        if (!Directory.Exists(Images) || trace.ImageName is null)
            return this.Load(rig, 1, EyeTraces is null ? 512 : 1536, EyeTraces is null ? 512 : 1024).First();
        var wanted = Path.GetFileNameWithoutExtension(trace.ImageName);
        return ImageFiles.Read(
            ImageFiles
                .List(Images)
                .FirstOrDefault(file =>
                    Path.GetFileNameWithoutExtension(file).Equals(wanted, StringComparison.OrdinalIgnoreCase)
                )
                ?? throw new InputException(
                    Images,
                    $"the trace was recorded on {trace.ImageName}, which is not in this folder"
                ),
            Encoding
        );
    }
}
