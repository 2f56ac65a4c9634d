using MathNet.Numerics.Statistics;
using Rig.Core.Settings;
using Rig.Experiments.Protocols;

namespace Rig.Experiments.Searches;

/// <summary>Maps receptive fields whose size is not known beforehand.</summary>
/// <remarks>
/// It runs two protocols as steps of its own. A rough <see cref="CheckerboardNoise"/> finds about how large the fields
/// are. A fine <see cref="ShiftedNoise"/>, with checks half as wide as the median field, then gets the rest of the
/// time. The rough checks cannot give the shape of a small or lumpy field, so the fine noise follows even if they have
/// only shown a peak.
/// </remarks>
[Protocol(
    "adaptive-noise",
    "Maps fields roughly, picks a check size to suit them, and refines them with shifted noise until they have "
        + "converged."
)]
public sealed record AdaptiveNoise : Protocol<NoiseAdapted>
{
    private const int ShiftsPerCheck = 4;

    /// <summary>The side of the rough noise's checks, in µm.</summary>
    [Parameter("Side of a check in the first noise.", 1, 100_000)]
    public double FirstCheckUm { get; init; } = 90;

    /// <summary>The share of the good units at which the fine noise stops. The rough noise stops at half.</summary>
    [Parameter("Stops once this share of the units has converged.", 0.01, 1)]
    public double ConvergedShare { get; init; } = 0.8;

    /// <summary>The precision asked of a field's position, in µm. The rough noise may ask for less.</summary>
    [Parameter("A field has converged when its centre's standard error is below this.", 0.1, 1000)]
    public double CentreErrorUm { get; init; } = 4;

    /// <summary>The time limit of both noises together, in seconds.</summary>
    [Parameter("The most stimulus time that it may take; the first noise gets up to a third.", 3, 86_400)]
    public double LongestS { get; init; } = 600;

    /// <inheritdoc/>
    protected override async Task<NoiseAdapted> Run(Experiment rig)
    {
        var rough = await rig.Run(RoughNoise());
        if (rough is { Fields: 0, Undecided: 0 } && !rig.IsPreview)
            return GiveUp(rig, rough);

        var checkUm = ChooseCheckUm(rig, rough);
        var acceptance = rig.BeginSearch();
        var fine = await rig.Run(FineNoise(checkUm, durationS: LongestS - rough.NoiseSeconds));

        var outcome = OutcomeOf(rough, fine, acceptance, rig.IsPreview);
        if (outcome == SearchOutcome.CellLost)
            rig.Warn("The units that responded to the first noise did not respond to the second.");
        else if (fine.Fields == 0 && !rig.IsPreview)
            rig.Warn("The shifted noise gave no unit a field.");

        var seconds = rough.NoiseSeconds + fine.NoiseSeconds;
        return new NoiseAdapted(outcome, seconds, checkUm, fine.Units, fine.Fields, fine.Position, fine.DiameterUm);
    }

    private static NoiseAdapted GiveUp(Experiment rig, FieldMap rough)
    {
        rig.Choose("Show no more noise", $"None of {rough.Units} units has a field after {rough.NoiseSeconds:0} s.");
        rig.Warn("No unit responded to the noise.");
        return new NoiseAdapted(
            SearchOutcome.NoResponse,
            rough.NoiseSeconds,
            CheckUm: null,
            rough.Units,
            Fields: 0,
            Position: null,
            DiameterUm: null
        );
    }

    private double ChooseCheckUm(Experiment rig, FieldMap rough)
    {
        var hasSize = rough.Fields > 0 && rig.Fields.Count > 0;
        var medianUm = rig.Fields.Values.Select(field => field.DiameterUm.Value).Median();

        // A shift is a whole number of pixels, so that the finer grid is even.
        var idealCheckUm = hasSize ? medianUm / 2 : FirstCheckUm;
        var shiftPx = Math.Max(1, Math.Round(idealCheckUm / ShiftsPerCheck / rig.Screen.UmPerPx));
        var checkUm = ShiftsPerCheck * rig.Screen.UmPerPx * shiftPx;

        rig.Choose(
            $"Refine with checks of {checkUm:0.#} µm, shifted in steps of {checkUm / ShiftsPerCheck:0.#} µm",
            hasSize
                ? $"The median of {rough.Fields} fields is {medianUm:0} µm wide; checks of half that drive them well."
                : "No field has a clear size yet, so the same checks are shifted to resolve it.",
            hasSize ? new { MedianDiameterUm = medianUm } : null
        );
        return checkUm;
    }

    private static SearchOutcome OutcomeOf(FieldMap rough, FieldMap fine, Acceptance acceptance, bool isPreview)
    {
        if (fine.Converged)
            return SearchOutcome.Precise;
        if (acceptance.IsAccepted)
            return SearchOutcome.Accepted;
        if (fine is { Fields: 0, Undecided: 0 } && !isPreview)
            return rough.Fields > 0 ? SearchOutcome.CellLost : SearchOutcome.NoResponse;
        return SearchOutcome.TimeSpent;
    }

    /// <summary>
    /// The rough noise only has to show the fields' typical size. So it gets a third of the time, needs half as many
    /// units, and is content to place them to a sixth of a check.
    /// </summary>
    private CheckerboardNoise RoughNoise() =>
        new()
        {
            CheckUm = FirstCheckUm,
            DurationS = LongestS / 3,
            ConvergedShare = ConvergedShare / 2,
            CentreErrorUm = Math.Max(CentreErrorUm, FirstCheckUm / 6),
        };

    private ShiftedNoise FineNoise(double checkUm, double durationS) =>
        new()
        {
            CheckUm = checkUm,
            Shifts = ShiftsPerCheck,
            DurationS = durationS,
            ConvergedShare = ConvergedShare,
            CentreErrorUm = CentreErrorUm,
        };
}
