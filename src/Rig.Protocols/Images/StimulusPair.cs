using MathNet.Numerics.Statistics;
using Rig.Models.Fields;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Searches;

/// <summary>Two stimuli that a cell which sums linearly over space can hardly tell apart.</summary>
/// <param name="First">The one with more spatial contrast, which a nonlinear cell should prefer.</param>
/// <param name="Second">Its equivalent disc, or a smoother image patch with the same mean.</param>
/// <param name="Difference">How far apart a nonlinear model puts the two, in units of contrast.</param>
/// <param name="Description">What the two are, for the stored choice.</param>
/// <param name="Reason">Why they were picked, as a sentence.</param>
internal sealed record StimulusPair(Visual First, Visual Second, double Difference, string Description, string Reason)
{
    /// <summary>The index of the one pair that any cell tells apart: a bright disc and a dark one.</summary>
    public const int ControlIndex = 0;

    /// <summary>The Weber contrast of those two discs, without its sign.</summary>
    public const double ControlContrast = 0.4;

    /// <summary>The first stimulus's mean contrast, as each of the <see cref="PlausibleFields"/> sees it.</summary>
    public float[] FirstMeans { get; init; } = new float[PlausibleFields.Count];

    /// <summary>The same for the second.</summary>
    public float[] SecondMeans { get; init; } = new float[PlausibleFields.Count];

    /// <summary>
    /// The gain that a linear cell would seem to have with these pairs, as a share of its response to a unit of
    /// contrast. It is the RMS over the plausible fields, for a cell with or without a threshold, whichever is larger.
    /// </summary>
    public static double LinearShareOf(List<StimulusPair> pairs, Polarity polarity)
    {
        var sumOfSquares = pairs.Sum(pair => pair.Difference * pair.Difference);
        if (sumOfSquares == 0)
            return 0;

        double FalseGain(int field, Func<double, double> output) =>
            pairs.Sum(pair => pair.Difference * (output(pair.FirstMeans[field]) - output(pair.SecondMeans[field])))
            / sumOfSquares;
        double TypicalFalseGain(Func<double, double> output) =>
            Enumerable.Range(0, PlausibleFields.Count).Select(field => FalseGain(field, output)).RootMeanSquare();

        var sign = polarity == Polarity.On ? 1 : -1;
        return Math.Max(TypicalFalseGain(mean => mean), TypicalFalseGain(mean => Math.Max(0, sign * mean)));
    }
}
