using MathNet.Numerics.Statistics;
using Rig.Core;
using Rig.Core.Settings;
using Rig.Experiments.Analyses;
using Rig.Models;
using Rig.Models.Flicker;
using Rig.Models.Searches;
using Rig.Recordings.Figures;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Searches;

/// <param name="Winner">Null with no answer.</param>
/// <param name="Evidence">Log-likelihood ratio for each sequence, subtractive over divisive.</param>
public sealed record DuelFought(SearchOutcome Outcome, double Seconds, FlickerKind? Winner, Estimate? Evidence);

[Protocol(
    "model-duel",
    "Shows the flicker on which a cell's subtractive and divisive models disagree most, and names the winner. It follows full-field-noise."
)]
public sealed record ModelDuel : Protocol<DuelFought>
{
    // These mostly find the noise in the first fits, and can favour the wrong model by far, so they only serve to refit.
    private const int UnscoredSequences = 2;
    private const int FewestSequences = 6;
    private const double RestSeconds = 0.5;

    // The models' nonlinearities are fitted only this far, in SDs.
    private const double Reach = 3;

    [Parameter("The unit to work on; the target if left out.", 0)]
    public int? Unit { get; init; }

    [Parameter("Length of each sequence; every one is made afresh.", 1, 60)]
    public double SequenceS { get; init; } = 8;

    [Parameter("It stops when the mean evidence is this many standard errors from 0.", 1, 100)]
    public double Certainty { get; init; } = 4;

    [Parameter("The most stimulus time that it may take.", 1, 86_400)]
    public double LongestS { get; init; } = 240;

    protected override async Task<DuelFought> Run(Experiment rig)
    {
        var unit = Search.Cell(rig, Unit);
        var search = new Search(rig, LongestS, unit);
        if (rig.IsPreview)
        {
            await search.Rehearse(
                new Field(Signal.ByFrame(_ => rig.Random.Uniform(-0.5, 0.5))).For(SequenceS.Seconds())
            );
            return new DuelFought(SearchOutcome.TimeSpent, LongestS, FlickerKind.Subtractive, new Estimate(0, 0));
        }
        if (rig.Known.Of<FlickerFit>(unit) is not { } fit)
        {
            search.Conclude(
                SearchOutcome.NoResponse,
                false,
                $"unit {unit} has no fitted models; run full-field-noise first"
            );
            return new DuelFought(SearchOutcome.NoResponse, 0, null, null);
        }
        var (model, evidence) = (fit[FlickerKind.Subtractive].Model, new List<double>());
        var (duel, hold) = (
            await rig.Compute(cancel => new Duel(fit, cancel)),
            Math.Max(1, rig.Screen.FramesIn(model.BinSeconds.Seconds()))
        );
        var bins = Math.Max(2, (int)(SequenceS / model.BinSeconds));
        double lowest = Math.Max(-Reach, -1 / model.Contrast),
            highest = Math.Min(Reach, ((1 / rig.Background) - 1) / model.Contrast);
        Estimate Mean() =>
            new(evidence.Mean(), evidence.StandardDeviation() / Math.Sqrt(evidence.Count))
            {
                DegreesOfFreedom = evidence.Count - 1,
            };
        SearchOutcome? outcome;
        while (
            (
                outcome = search.Outcome(
                    evidence.Count >= FewestSequences && Math.Abs(Mean().Value) > Certainty * Mean().StandardError,
                    SequenceS + RestSeconds,
                    evidence.Count >= 2 && evidence.TrueForAll(ratio => ratio == 0)
                )
            )
                is null
        )
        {
            var index = search.Trials.Count;
            var random = rig.Random.Fork($"sequence {index}");
            var sequence = await rig.Compute(_ => duel.Sequence(bins, lowest, highest, random));
            rig.Choose(
                $"Show sequence {index}",
                $"The two models disagree most on it, at the noise's contrast of {model.Contrast:0.##}.",
                new { ExpectedEvidence = duel.Separation(sequence) },
                unit
            );
            var bin = (hold / rig.Screen.FrameHz).Seconds();
            var flicker = new Field(Signal.Steps(sequence.Select(value => value * model.Contrast), bin)).For(
                (bins * hold / rig.Screen.FrameHz).Seconds()
            );
            var trial = await search.Show(flicker.Labelled("sequence", index) with { Rest = RestSeconds.Seconds() });
            var counts = FlickerAnalysis.Counts(trial, unit, 0, hold, Math.Min(bins, trial.FrameCount / hold));
            var score = await rig.Compute(cancel =>
            {
                var ratio = duel.Evidence(sequence, counts);
                duel.Learn(sequence, counts, cancel);
                return ratio;
            });
            if (index < UnscoredSequences)
                continue;
            evidence.Add(score);
            rig.Status = $"evidence for subtraction: {evidence.Sum():0.#}";
            rig.Show(
                new Figure(
                    "Model duel",
                    "Scored sequence",
                    "Log-likelihood ratio",
                    [Series.Of(SeriesKind.Bars, evidence.Select((ratio, i) => ((double)i, ratio)))]
                )
                {
                    Caption = "Above 0 the subtractive model wins, and below 0 the divisive.",
                },
                unit
            );
        }
        var answered = outcome < SearchOutcome.NoResponse && evidence.Count > 1 && Mean().Lower95 * Mean().Upper95 > 0;
        FlickerKind? winner =
            !answered ? null
            : Mean().Value > 0 ? FlickerKind.Subtractive
            : FlickerKind.Divisive;
        var (findings, verdict) = (
            new Findings(),
            answered ? $"the {Parameter.Word($"{winner}")} model wins" : "neither model clearly wins"
        );
        findings.Add(
            "model-duel",
            unit,
            answered ? Fit.Good<object>(new { Evidence = Mean() }, verdict) : Fit.TooLittleData<object>(verdict)
        );
        rig.Report(findings);
        search.Conclude(outcome.Value, answered, verdict);
        return new DuelFought(outcome.Value, search.Seconds, winner, evidence.Count > 1 ? Mean() : null);
    }
}
