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
public sealed record ModelDuel : Protocol<DuelFought>, IAnalysis
{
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

    /// <summary>False, since the sequences were made for one unit as it was sorted during the run.</summary>
    bool IAnalysis.HoldsForOtherUnits => false;

    /// <inheritdoc/>
    IReadOnlyList<string> IAnalysis.NeededConditions => [DuelSequence.WeightsKey];

    /// <summary>Scores the cell's spikes by the weights that were stored with each sequence.</summary>
    Findings IAnalysis.Analyse(TrialSet set)
    {
        var findings = new Findings();
        foreach (var unit in set.Units)
        {
            var evidence = new DuelEvidence();
            foreach (var trial in set.Trials.Where(DuelSequence.IsScored))
                evidence.Add(DuelSequence.ScoreOf(trial, unit));

            var winner = CellWatch.AreLostIn(set) ? null : evidence.FavouredModel;
            var verdict = VerdictFor(winner);
            var fit = winner is null
                ? Fit.TooLittleData<DuelWon>(verdict)
                : Fit.Good(new DuelWon(evidence.Mean), verdict);
            findings.Add("model-duel", unit, fit);
            findings.Show(unit, evidence.Draw);
        }
        return findings;
    }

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
        if (fit is not { Data.Counts.Length: > 0 })
        {
            // A fit that was read from the day's files has its models, but not the spikes to refit them with.
            var reason = fit is null
                ? $"unit {unit} has no fitted models; run full-field-noise first"
                : $"the noise of unit {unit} is no longer in memory; run full-field-noise and the duel in one plan";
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
            {
                await search.Report(this);
                return Conclude(search, outcome, evidence);
            }

            var trial = await rounds.Play(round: search.Trials.Count);
            if (!DuelSequence.IsScored(trial))
                continue;

            evidence.Add(DuelSequence.ScoreOf(trial, unit));
            rig.Status = $"evidence for subtraction: {evidence.Total:0.#}";
            rig.Show(evidence.Draw(), unit);
        }
    }

    private static string VerdictFor(FlickerKind? winner) =>
        winner is null ? "neither model clearly wins" : $"the {Parameter.Word($"{winner}")} model wins";

    private static DuelFought Conclude(Search search, SearchOutcome outcome, DuelEvidence evidence)
    {
        var hasFailed = outcome is SearchOutcome.NoResponse or SearchOutcome.CellLost;
        var winner = hasFailed ? null : evidence.FavouredModel;
        search.Conclude(outcome, answered: winner is not null, VerdictFor(winner));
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
