using MathNet.Numerics.Statistics;

namespace Rig.Models.Cells;

/// <summary>Contrasts and the response in the same bins. A region that was not stimulated is null.</summary>
public sealed record CentreSurroundTrial(double[]? Centre, double[]? Surround, double[] Response);

/// <summary>The three centre–surround models of one cell, scored on the same held-out stretches.</summary>
/// <param name="CentreFilter">Response for each unit of contrast, lag 0 first.</param>
/// <param name="Models">In the order of <see cref="CentreSurroundKind"/>.</param>
/// <param name="Best">The better of independent and shared, or stacked if that beats it by two standard errors and 0.005.</param>
/// <param name="SharedAdvantage">Held-out R² of the shared model less that of the independent one.</param>
/// <param name="HeldOut">The measured response in each held-out bin.</param>
public sealed record CentreSurroundComparison(
    IReadOnlyList<double> CentreFilter,
    IReadOnlyList<double> SurroundFilter,
    IReadOnlyList<CentreSurroundModel> Models,
    CentreSurroundKind Best,
    Estimate SharedAdvantage,
    IReadOnlyList<double> HeldOut
)
{
    private const int HoldOutEvery = 5;
    private const int FewestHeldOutBlocks = 5;
    private const int BlocksToCallSilent = 20;

    /// <summary>Spare parameters gain a little R² just by making up for errors in the filters.</summary>
    private const double LeastGain = 0.005;

    /// <param name="lags">The filters' length in bins, and that of the blocks that are held out.</param>
    public static Fit<CentreSurroundComparison> Of(
        IReadOnlyList<CentreSurroundTrial> trials,
        int lags,
        CentreSurroundComparison? earlier = null,
        CancellationToken cancellation = default
    )
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(lags, 1);
        var joint = trials.Where(trial => trial is { Centre: not null, Surround: not null }).ToList();
        double[] responses = [.. joint.SelectMany(trial => trial.Response)];
        var centreFilter = ReverseCorrelation.Filter(
            [.. from t in trials where t is { Centre: not null, Surround: null } select (t.Centre!, t.Response)],
            lags
        );
        var surroundFilter = ReverseCorrelation.Filter(
            [.. from t in trials where t is { Centre: null, Surround: not null } select (t.Surround!, t.Response)],
            lags
        );
        if (
            centreFilter is null
            || surroundFilter is null
            || responses.Length < HoldOutEvery * FewestHeldOutBlocks * lags
        )
            return Fit.TooLittleData<CentreSurroundComparison>(
                $"it needs each region alone, and both for {HoldOutEvery * FewestHeldOutBlocks} filter lengths"
            );
        if (!trials.All(trial => trial.Response.All(double.IsFinite)))
            return Fit.TooLittleData<CentreSurroundComparison>("some responses are not numbers");

        bool IsHeldOut(int bin) => bin / lags % HoldOutEvery == HoldOutEvery - 1;
        int[] held = [.. Enumerable.Range(0, responses.Length).Where(IsHeldOut)];
        double[] measured = [.. held.Select(bin => responses[bin])];
        var (centre, surround) = (
            Generator(centreFilter, joint.Select(t => t.Centre!)),
            Generator(surroundFilter, joint.Select(t => t.Surround!))
        );
        double mean = responses.Average(),
            sd = responses.StandardDeviation(),
            variance = measured.PopulationVariance();
        if (centre is null || surround is null || !(variance > 1e-20 * mean * mean))
            return Fit.NoResponse<CentreSurroundComparison>("the response to a region is constant");

        // The gain in held-out R² of one prediction over another, with its error from the scatter of blocks.
        Estimate Gain(IReadOnlyList<double> of, IReadOnlyList<double> over)
        {
            var blocks = measured
                .Select((value, i) => (Math.Pow(over[i] - value, 2) - Math.Pow(of[i] - value, 2)) / variance)
                .Chunk(lags)
                .Select(block => block.Sum())
                .ToList();
            return new(blocks.Sum() / held.Length, blocks.StandardDeviation() * Math.Sqrt(blocks.Count) / held.Length)
            {
                DegreesOfFreedom = blocks.Count - 1,
            };
        }
        double[] constant = [.. Enumerable.Repeat(measured.Average(), held.Length)];
        CentreSurroundModel Model(CentreSurroundKind kind, Prior[] priors, params double[][] starts)
        {
            var fit = new CurveFit(
                (p, i, gradient) => CentreSurroundModel.Evaluate(kind, p, centre[i], surround[i], gradient),
                responses,
                priors,
                ResponseNoise.Currents,
                cancellation
            );
            double[][] all = earlier is null
                ? starts
                : [.. starts, [.. earlier.Models[(int)kind].Parameters.Select(p => p.Value)]];
            var solution = fit.WithBlockErrors(fit.Solve(all, bin => !IsHeldOut(bin)), lags);
            var everywhere = fit.Predict(solution.Parameters);
            double[] predicted = [.. held.Select(bin => everywhere[bin])];
            return new(
                kind,
                [.. priors.Select((_, p) => fit.Parameter(solution, p))],
                Gain(predicted, constant).Value,
                predicted
            );
        }

        Prior offset = new(mean, 10 * sd),
            height = new(0, 20 * sd, 0),
            inner = new(0, 10, 0),
            slope = new(0, 5),
            shift = new(0, 4);
        var shared = Model(
            CentreSurroundKind.Shared,
            [offset, height, slope, shift, new(0, 10)],
            [mean - sd, 4 * sd, 1, -0.7, 0.5]
        );
        var independent = Model(
            CentreSurroundKind.Independent,
            [offset, height, slope, shift, height, slope, shift],
            [mean - sd, 3 * sd, 1, -0.7, sd, 1, -0.7]
        );
        if (
            new[] { shared, independent }
                .Select(model => Gain(model.Predicted, constant))
                .All(gain => gain.Value <= 2 * gain.StandardError)
        )
        {
            var verdict = held.Length < BlocksToCallSilent * lags ? Verdict.TooLittleData : Verdict.NoResponse;
            return new(
                verdict,
                null,
                $"no model predicts {held.Length / lags} held-out stretches better than their mean"
            );
        }

        // The stacked model holds the other two, so it starts from each, with the spare stages nearly straight: 10·Φ(x/4) ≈ 5 + x.
        double[] s = [.. shared.Parameters.Select(p => p.Value)],
            n = [.. independent.Parameters.Select(p => p.Value)];
        var stacked = Model(
            CentreSurroundKind.Stacked,
            [offset, height, slope, new(0, 20), inner, slope, shift, inner, slope, shift],
            [s[0], s[1], s[2], s[3] - (10 * s[2]), 10, 0.25, 0, 10, 0.25 * s[4], 0],
            [n[0] - (3 * sd), 10 * sd, 0.25, -0.5, n[1] / sd, n[2], n[3], n[4] / sd, n[5], n[6]]
        );
        var simple = shared.HeldOutR2 >= independent.HeldOutR2 ? shared : independent;
        var extra = Gain(stacked.Predicted, simple.Predicted);
        var best = extra.Value > Math.Max(LeastGain, 2 * extra.StandardError) ? stacked.Kind : simple.Kind;
        return Fit.Good(
            new CentreSurroundComparison(
                centreFilter,
                surroundFilter,
                [independent, shared, stacked],
                best,
                Gain(shared.Predicted, independent.Predicted),
                measured
            ),
            $"{joint.Count} joint trials favour the {best.ToString().ToLowerInvariant()} model"
        );
    }

    /// <summary>The filtered stimuli end to end, scaled to an SD of 1; null if they are constant.</summary>
    private static double[]? Generator(double[] filter, IEnumerable<double[]> stimuli)
    {
        double[] signal = [.. stimuli.SelectMany(stimulus => ReverseCorrelation.Apply(filter, stimulus))];
        return signal.StandardDeviation() is > 0 and var sd ? Array.ConvertAll(signal, value => value / sd) : null;
    }
}
