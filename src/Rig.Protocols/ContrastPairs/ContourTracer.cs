using Rig.Core;
using Rig.Core.Generators;
using Rig.Models;
using Rig.Models.Fields;
using Rig.Models.Searches;
using Rig.Recordings.Figures;

namespace Rig.Experiments.Searches;

/// <summary>Searches for one cell's iso-response contour, one flash at a time.</summary>
/// <remarks>
/// If the cell's polarity is not known, a <see cref="BrightDarkTest"/> comes first. The search then runs along the five
/// <see cref="IsoContour.Spokes"/> of the plane of the two contrasts, which take turns in a random order. On each
/// spoke, flashes fall alternately inside and outside the present estimate of the contour. That gives the slope of the
/// response against the radius, which the fit needs to turn responses into radii. Call <see cref="ChooseNext"/> and
/// <see cref="Add"/> in turn.
/// </remarks>
/// <param name="unit">The cell's unit id.</param>
/// <param name="place">Where its tiles are centred.</param>
/// <param name="mappedPolarity">The polarity of its receptive field, or null if that has not been mapped.</param>
/// <param name="axisContrast">The response to this contrast on one set of tiles is the one searched for.</param>
/// <param name="random">Shuffles the spokes.</param>
internal sealed class ContourTracer(
    int unit,
    PointUm place,
    Polarity? mappedPolarity,
    double axisContrast,
    SeededRandom random
)
{
    private const int FlashesBeforeGivingUp = 120;

    // How far a flash lies from the estimated contour, in the natural logarithm of the radius.
    private const double LogOffsetBeforeFit = 0.6;
    private const double LogOffsetAfterFit = 0.35;

    // A contrast cannot go below −1, which limits the radius.
    private const double SmallestRadius = 0.01;
    private const double LargestRadius = 1;

    // The spoke (1, −½) gives a linear cell a summed contrast of 0.5, and a rectifying cell 1. This is midway.
    private const double LeastGuessedSum = 0.75;

    // The spokes of one round, as indices into IsoContour.Spokes. Once there is a fit, the diagonal gets half as many
    // flashes as each of the others, since only the convexity index depends on it.
    private static readonly int[] RoundBeforeFit = [0, 1, 2, 3, 4];
    private static readonly int[] RoundAfterFit = [0, 1, 2, 3, 4, 0, 1, 3, 4];

    private readonly BrightDarkTest brightDarkTest = new();
    private readonly List<(Trial Trial, ContourFlash Flash, double Response)> flashes = [];
    private Queue<int> restOfRound = [];
    private ContourFlash chosen;
    private int flashesWithoutFit;

    /// <summary>The unit whose responses it needs.</summary>
    public int Unit => unit;

    /// <summary>Where the cell's tiles are centred, in µm from the display's centre.</summary>
    public PointUm Place => place;

    /// <summary>The contour from all the flashes so far.</summary>
    public Fit<IsoContour> Fit { get; private set; } = IsoContour.Of([], axisContrast);

    /// <summary>Whether so many flashes in a row have given no contour that the cell should be given up.</summary>
    public bool IsSilent => flashesWithoutFit >= FlashesBeforeGivingUp;

    /// <summary>Whether its channel was dead during the latest flash.</summary>
    public bool HasDeadChannel { get; private set; }

    private Polarity? KnownPolarity => mappedPolarity ?? brightDarkTest.Result;

    /// <summary>Chooses the next flash, and gives the reason as a sentence.</summary>
    public (ContourFlash Flash, string Reason) ChooseNext()
    {
        if (KnownPolarity is null)
        {
            chosen = new ContourFlash(unit, ContourFlash.PolarityTest, brightDarkTest.NextContrast);
            return (chosen, "Bright and dark flashes show which the cell prefers.");
        }

        var chosenSpoke = NextSpoke();
        var contourRadius = EstimatedRadius(chosenSpoke);
        var radius = RadiusBeside(contourRadius, chosenSpoke);
        chosen = new ContourFlash(unit, chosenSpoke, KnownPolarity == Polarity.Off ? -radius : radius);

        var spoke = IsoContour.Spokes[chosenSpoke];
        var reason = Fit.IsGood
            ? $"On the spoke ({spoke.A}, {spoke.B}), a response of {Fit.Value.Response:0.#} "
                + $"is expected at a radius of {contourRadius:0.00}."
            : "There is no contour yet, so flashes lie well to either side of a first guess.";
        return (chosen, reason);
    }

    /// <summary>
    /// Takes the trial of the flash chosen last, if it counts for this cell, and fits the contour again.
    /// </summary>
    /// <param name="trial">The trial.</param>
    /// <param name="responseOf">Measures the cell's response in it, in spikes or pC.</param>
    public void Add(Trial trial, Func<double> responseOf)
    {
        var faults = trial.FaultsOf(unit);
        HasDeadChannel = faults.HasFlag(TrialFaults.DeadChannel);
        if (KnownPolarity is null)
        {
            if (faults == TrialFaults.None)
                brightDarkTest.AddResponse(responseOf());
            return;
        }

        // A channel's fault may be noticed only after the flashes that it spoilt.
        if (faults == TrialFaults.None)
            flashes.Add((trial, chosen, responseOf()));
        else
            flashes.RemoveAll(earlier => earlier.Trial.FaultsOf(unit) != TrialFaults.None);
        Fit = IsoContour.Of(flashes.ConvertAll(shown => shown.Flash.With(shown.Response)), axisContrast);
        flashesWithoutFit = Fit.IsGood ? 0 : flashesWithoutFit + 1;
    }

    /// <summary>Draws the flashes so far in the plane of the two contrasts, with the contour if there is one.</summary>
    public Figure Draw() => ContourAnalysis.Draw(flashes.ConvertAll(shown => shown.Flash), Fit);

    private int NextSpoke()
    {
        if (restOfRound.Count == 0)
        {
            var round = Fit.IsGood ? RoundAfterFit : RoundBeforeFit;
            restOfRound = new Queue<int>(random.Shuffled(round));
        }
        return restOfRound.Dequeue();
    }

    /// <summary>Where the contour crosses a spoke. Before there is a fit, it guesses that the contrasts add.</summary>
    private double EstimatedRadius(int spoke)
    {
        if (Fit.IsGood)
            return Math.Exp(Fit.Value.LogRadii[spoke].Value);

        var direction = IsoContour.Spokes[spoke];
        return axisContrast / Math.Max(LeastGuessedSum, direction.A + direction.B);
    }

    /// <summary>A radius inside the contour for a spoke's first flash, outside it for the second, and so on.</summary>
    private double RadiusBeside(double contourRadius, int spoke)
    {
        var earlierFlashes = flashes.Count(shown => shown.Flash.Spoke == spoke);
        var isInside = earlierFlashes % 2 == 0;
        var logOffset = Fit.IsGood ? LogOffsetAfterFit : LogOffsetBeforeFit;
        var factor = Math.Exp(isInside ? -logOffset : logOffset);

        var reachableRadius = Math.Min(contourRadius, LargestRadius);
        return Math.Clamp(reachableRadius * factor, SmallestRadius, LargestRadius);
    }
}
