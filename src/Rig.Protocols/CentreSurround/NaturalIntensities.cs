using Rig.Core;
using Rig.Core.Generators;
using Rig.Core.Settings;
using Rig.Experiments.Analyses;
using Rig.Stimuli.Images;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Protocols;

/// <summary>
/// Tests whether the natural correlation between the intensities of centre and surround affects how their responses
/// add (Turner 2017, 4.3).
/// </summary>
/// <remarks>
/// A uniform disc and ring step through the mean intensities at random places in one image. In the intact trials both
/// come from the same place. In the shuffled trials the ring takes the same intensities in another order. The image's
/// brightest pixel is full light and its mean is the background, so the background changes during this protocol.
/// </remarks>
[Protocol(
    "natural-intensities",
    "Centre and surround take the mean intensities of places in an image, "
        + "paired as they were or shuffled (Turner 2017)."
)]
public sealed record NaturalIntensities : CentreSurroundProtocol, IImageSettings
{
    // The condition that says how the surround is paired with the centre, and its two values.
    private const string PairingKey = "surround";
    private const string Intact = "intact";
    private const string Shuffled = "shuffled";

    /// <inheritdoc/>
    [Parameter(ImageSettings.ImagesHelp, IsPath = true)]
    public string? Images { get; init; }

    /// <inheritdoc/>
    [Parameter(ImageSettings.EncodingHelp)]
    public ImageEncoding Encoding { get; init; }

    /// <summary>The scale of the image, in µm a pixel. Only the first image of a folder is used.</summary>
    [Parameter("Size of the first image's pixels on the retina.", 0.1, 1000)]
    public double ImageUmPerPx { get; init; } = 6.6;

    /// <summary>The number of steps in a trial. Every trial goes through the same places.</summary>
    [Parameter("Places drawn from the image.", 2, 100_000)]
    public int Places { get; init; } = 40;

    /// <summary>The length of a step, in ms. It is rounded to whole frames.</summary>
    [Parameter("How long each pair of intensities lasts.", 1, 60_000)]
    public double StepMs { get; init; } = 200;

    /// <inheritdoc/>
    public override Findings Analyse(TrialSet set)
    {
        var findings = new Findings();
        var trials = set.Whole();
        if (trials.Count == 0)
            return findings;

        AdditivityAnalysis.TrialGroup GroupOf(string pairing) =>
            new(pairing, trials.FindAll(trial => trial.TextCondition(PairingKey) == pairing));

        var additivity = new AdditivityAnalysis(findings, set, StepEdges(trials[0]), windowName: "step");
        additivity.AddAllUnits([GroupOf(Intact), GroupOf(Shuffled)]);
        return findings;
    }

    /// <inheritdoc/>
    protected override IEnumerable<Stimulus> Stimuli(Experiment rig)
    {
        var image = this.LoadFirstImage(rig);
        var (centreContrasts, surroundContrasts) = ContrastsAtRandomPlaces(image, rig.Random);
        var centre = Steps(centreContrasts);
        (string Pairing, Field Surround)[] surrounds =
        [
            (Intact, Steps(surroundContrasts)),
            (Shuffled, Steps(rig.Random.Shuffled(surroundContrasts))),
        ];

        var frames = Places * rig.Screen.FramesIn(StepMs.Ms());
        var duration = (frames / rig.Screen.FrameHz).Seconds();
        var background = ImageContrast.BackgroundForFullRange(image);
        for (var repeat = 0; repeat < Repeats; repeat++)
        {
            foreach (var (pairing, surround) in surrounds)
            {
                foreach (var region in Enum.GetValues<Region>())
                {
                    var stimulus = Stimulate(region, centre, surround, duration).Labelled(PairingKey, pairing);
                    yield return stimulus with
                    {
                        Background = background,
                    };
                }
            }
        }
    }

    /// <summary>The first frame of each step, and the frame at which the last ends, from the trial's scene.</summary>
    private static List<int> StepEdges(Trial trial)
    {
        var stimulusFrames = trial.Epoch.StimulusFrames;
        var framesPerStep = trial.Epoch.Scene.Layers[0].Contrast.Hold;
        var stepCount = Math.Max(1, stimulusFrames / framesPerStep);

        var startFrames = Enumerable.Range(0, stepCount).Select(step => step * framesPerStep);
        return [.. startFrames, stimulusFrames];
    }

    private (double[] Centre, double[] Surround) ContrastsAtRandomPlaces(LinearImage image, SeededRandom random)
    {
        var marginPx = (int)RadiusPx(OuterUm);
        var centre = new double[Places];
        var surround = new double[Places];
        for (var i = 0; i < Places; i++)
        {
            var (column, row) = image.RandomPlace(marginPx, random);
            var centreMean = image.MeanOfRing(column, row, innerPixels: 0, RadiusPx(CentreUm));
            var surroundMean = image.MeanOfRing(column, row, RadiusPx(RingInnerUm), RadiusPx(OuterUm));

            // Weber contrast against the image's mean, which is the background.
            centre[i] = (centreMean / image.Statistics.Mean) - 1;
            surround[i] = (surroundMean / image.Statistics.Mean) - 1;
        }
        return (centre, surround);
    }

    private double RadiusPx(double diameterUm) => diameterUm / 2 / ImageUmPerPx;

    private Field Steps(double[] contrasts) => new(Signal.Steps(contrasts, StepMs.Ms()));
}
