namespace Rig.Models.Fields;

/// <summary>
/// A receptive field as a formula: a difference of Gaussians in space, times a difference of two low-pass filters in
/// time (Karamanlis and Gollisch 2021). The time course is p₁ L(t/τ₁) − p₂ L(t/τ₂), where L(x) = (x exp(1 − x))ⁿ.
/// </summary>
/// <param name="Shape">The Gaussian of the centre.</param>
/// <param name="DiameterUm">The diameter in µm of the circle that has the area of the centre's 2σ contour.</param>
/// <param name="SurroundStrength">
/// The surround's peak over the centre's, or null if no surround shows above the noise.
/// </param>
/// <param name="SurroundScale">
/// The surround's σ over the centre's, or null if no surround shows above the noise.
/// </param>
/// <param name="FirstPeak">
/// p₁, the height of the first filter, as mean contrast at the field's centre. It is negative for an OFF cell.
/// </param>
/// <param name="SecondPeak">p₂, the height of the filter that is subtracted, with the units and sign of p₁.</param>
/// <param name="FirstTauMs">τ₁, the time before the spike at which the first filter peaks, in ms.</param>
/// <param name="SecondTauMs">τ₂, the time before the spike at which the second filter peaks, in ms.</param>
/// <param name="Order">n, the order of both filters. A higher order makes their peaks narrower.</param>
/// <param name="TimeCourse">The fitted time course at each lag of the average, with lag 0 first.</param>
public sealed record ParametricField(
    Gaussian2D Shape,
    Estimate DiameterUm,
    Estimate? SurroundStrength,
    Estimate? SurroundScale,
    Estimate FirstPeak,
    Estimate SecondPeak,
    Estimate FirstTauMs,
    Estimate SecondTauMs,
    Estimate Order,
    float[] TimeCourse
)
{
    // The time course has five parameters, and needs some lags to spare.
    private const int MinLags = 7;

    /// <summary>Fits the formula to the part of a spike-triggered average within 6σ of a known field.</summary>
    /// <param name="sta">The average, which needs at least seven lags.</param>
    /// <param name="field">The field that <see cref="ReceptiveFields.Fit"/> found in that average.</param>
    /// <param name="cancellation">Abandons the fit.</param>
    public static Fit<ParametricField> Of(Sta sta, ReceptiveField field, CancellationToken cancellation = default)
    {
        var hasEnoughData = sta.Lags >= MinLags && sta.NoiseSd > 0;
        if (!hasEnoughData)
        {
            return Fit.TooLittleData<ParametricField>(
                $"{sta.Spikes} spikes and {sta.Lags} lags; the filters need {MinLags} lags"
            );
        }
        return new ParametricFieldFitter(sta, field, cancellation).Run();
    }
}
