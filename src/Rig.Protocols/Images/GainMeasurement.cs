using Rig.Core.Generators;
using Rig.Models;
using Rig.Models.Searches;
using Rig.Recordings.Figures;

namespace Rig.Experiments.Searches;

/// <summary>Keeps the responses of one run of <see cref="TailoredImages"/>, and says which pair comes next.</summary>
/// <remarks>
/// The pairs are shown in rounds, each in a new random order. After every pair, the gain is fitted as
/// <see cref="GainAnalysis"/> does it.
/// </remarks>
/// <param name="pairs">The pairs of stimuli, at least one.</param>
/// <param name="linearShare">Their <see cref="StimulusPair.LinearShareOf"/>.</param>
/// <param name="random">Shuffles each round.</param>
internal sealed class GainMeasurement(List<StimulusPair> pairs, double linearShare, SeededRandom random)
{
    private const int RoundsBeforeGivingUp = 4;

    private readonly List<PairedResponses> responses = [];
    private readonly double largestDifference = pairs.Max(pair => pair.Difference);
    private Queue<int> restOfRound = [];

    /// <summary>The part of the gain's error that more trials would make smaller.</summary>
    private double errorOfScatter;

    /// <summary>The gain from all the responses so far.</summary>
    public Fit<PairedGain> Fit { get; private set; } = PairedGain.Of([]);

    /// <summary>Whether several rounds have gone by and there is no good fit.</summary>
    public bool IsSilent => !Fit.IsGood && responses.Count >= RoundsBeforeGivingUp * pairs.Count;

    /// <summary>Whether a round has just ended with a gain that is precise enough.</summary>
    /// <param name="errorShare">The error allowed at the line's far end, as a share of the mean response.</param>
    public bool IsPrecise(double errorShare)
    {
        if (!Fit.IsGood || restOfRound.Count > 0)
            return false;

        var errorAtLargestDifference = errorOfScatter * largestDifference;
        return errorAtLargestDifference <= errorShare * Fit.Value.MeanResponse;
    }

    /// <summary>Gives the index of the pair to show next, and starts a new round if one is due.</summary>
    public int NextPairIndex()
    {
        if (restOfRound.Count == 0)
            restOfRound = new Queue<int>(random.Shuffled(Enumerable.Range(0, pairs.Count)));
        return restOfRound.Dequeue();
    }

    /// <summary>Takes the responses to both stimuli of a pair, in spikes or pC, and fits the gain again.</summary>
    public void Add(int pairIndex, double firstResponse, double secondResponse)
    {
        responses.Add(new PairedResponses(pairIndex, pairs[pairIndex].Difference, firstResponse, secondResponse));
        var fitted = PairedGain.Of(responses);
        errorOfScatter = fitted.Value?.Gain.StandardError ?? double.PositiveInfinity;
        Fit = GainAnalysis.WithErrorOfField(fitted, responses, linearShare);
    }

    /// <summary>Draws the mean difference in response for each pair, and the fitted line if there is one.</summary>
    public Figure Draw(PatchChoice choice, string responseUnit) =>
        GainAnalysis.Draw(responses, Fit, choice, responseUnit);
}
