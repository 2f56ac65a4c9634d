using Rig.Core;
using Rig.Core.Settings;
using Rig.Experiments.Analyses;
using Rig.Models;
using Rig.Models.Flicker;
using Rig.Models.Searches;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Searches;

/// <summary>Finds whether one cell's suppression is better described as subtraction or as division.</summary>
/// <remarks>
/// It starts from the models that <see cref="Protocols.FullFieldNoise"/> has fitted. Each round shows a new sequence of
/// full-field flicker for which the two models predict very different responses, and scores the spikes by their
/// log-likelihood ratio. A model wins if the 95% bounds of the mean score exclude 0.
/// </remarks>
[Protocol(
    "model-duel",
    "Shows the flicker on which a cell's subtractive and divisive models disagree most, and names the winner. "
        + "It follows full-field-noise."
)]
public sealed record ModelDuel : Protocol<DuelFought>
{
    // The first sequences mostly find where the fits to the noise are inexact, and can strongly favour the wrong
    // model. So they serve only to refit the models.
    private const int UnscoredRounds = 2;

    // A preview has no models, so it shows random flicker of up to this contrast.
    private const double PreviewContrast = 0.5;

    /// <summary>The id of a unit that has been fitted with full-field noise. It becomes the rig's target.</summary>
    [Parameter("The unit to work on; the target if left out.", 0)]
    public int? Unit { get; init; }

    /// <summary>How long each sequence lasts, in seconds. Half a second of background follows it.</summary>
    [Parameter("Length of each sequence; every one is made afresh.", 1, 60)]
    public double SequenceS { get; init; } = 8;

    /// <summary>The threshold for stopping early, in standard errors. It applies from the sixth score on.</summary>
    [Parameter("It stops when the mean evidence is this many standard errors from 0.", 1, 100)]
    public double Certainty { get; init; } = 4;

    /// <summary>The time limit in seconds, which includes the background between sequences.</summary>
    [Parameter("The most stimulus time that it may take.", 1, 86_400)]
    public double LongestS { get; init; } = 240;

    /// <inheritdoc/>
    protected override async Task<DuelFought> Run(Experiment rig)
    {
        var unit = Search.Cell(rig, Unit);
        var search = new Search(rig, LongestS, unit);
        if (rig.IsPreview)
            return await Preview(rig, search);

        rig.UseResponse(ResponseKind.Spikes);
        return await search.Attempt(() => Fight(rig, search, unit));
    }

    private async Task<DuelFought> Fight(Experiment rig, Search search, int unit)
    {
        var fit = rig.Known.For(rig.Group).Of<FlickerFit>(rig.UnitAfterMerging(unit));
        if (fit is null)
        {
            var reason = $"unit {unit} has no fitted models; run full-field-noise first";
            search.Conclude(SearchOutcome.NoResponse, answered: false, reason);
            return new DuelFought(SearchOutcome.NoResponse, Seconds: 0, Winner: null, Evidence: null);
        }

        var duel = await rig.Compute(cancel => new Duel(fit, cancel));
        var rounds = new DuelRounds(rig, search, unit, duel, fit[FlickerKind.Subtractive].Model, SequenceS);
        var evidence = new DuelEvidence();
        var roundSeconds = SequenceS + DuelRounds.RestSeconds;
        while (true)
        {
            var isCertain = evidence.Exceeds(Certainty);
            if (search.Outcome(isCertain, roundSeconds, evidence.IsSilent) is { } outcome)
                return Conclude(search, unit, outcome, evidence);

            var round = search.Trials.Count;
            var score = await rounds.Play(round);
            if (round < UnscoredRounds)
                continue;

            evidence.Add(score);
            rig.Status = $"evidence for subtraction: {evidence.Total:0.#}";
            rig.Show(evidence.Draw(), unit);
        }
    }

    private static DuelFought Conclude(Search search, int unit, SearchOutcome outcome, DuelEvidence evidence)
    {
        var hasFailed = outcome is SearchOutcome.NoResponse or SearchOutcome.CellLost;
        var winner = hasFailed ? null : evidence.FavouredModel;
        var hasWinner = winner is not null;
        var verdict = hasWinner ? $"the {Parameter.Word($"{winner}")} model wins" : "neither model clearly wins";

        var numbers = new { Evidence = evidence.Mean };
        var fit = hasWinner ? Fit.Good<object>(numbers, verdict) : Fit.TooLittleData<object>(verdict);
        var findings = new Findings();
        findings.Add("model-duel", unit, fit);
        search.Report(findings);

        search.Conclude(outcome, hasWinner, verdict);
        return new DuelFought(outcome, search.Seconds, winner, evidence.Mean);
    }

    /// <summary>Takes the longest time, and makes up a result so that the later steps can be previewed too.</summary>
    private async Task<DuelFought> Preview(Experiment rig, Search search)
    {
        var flicker = Signal.ByFrame(_ => rig.Random.Uniform(-PreviewContrast, PreviewContrast));
        await search.Rehearse(new Field(flicker).For(SequenceS.Seconds()));

        var noEvidence = new Estimate(Value: 0, StandardError: 0);
        return new DuelFought(SearchOutcome.TimeSpent, LongestS, FlickerKind.Subtractive, noEvidence);
    }
}
