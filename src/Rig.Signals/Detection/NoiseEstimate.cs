using System.Runtime.CompilerServices;

namespace Rig.Signals.Detection;

/// <summary>A running estimate of the SD of one channel's filtered noise. The default value knows nothing.</summary>
/// <remarks>
/// It is updated once a period, from the mean magnitude of the filtered voltage. Each magnitude is first clipped at
/// 1.5 times the last estimate, so that spikes add little to the mean. If the noise jumps, as when a pump is switched
/// on, the estimate starts afresh.
/// </remarks>
internal struct NoiseEstimate
{
    private const float ClipSd = 1.5f;

    /// <summary>The mean of |z| for a standard normal z.</summary>
    private const float MeanMagnitudeSd = 0.7979f;

    /// <summary>The mean of min(|z|, <see cref="ClipSd"/>) for a standard normal z.</summary>
    private const float MeanClippedMagnitudeSd = 0.7393f;

    /// <summary>The weight of one period in a settled estimate, which thus follows drift in about a second.</summary>
    private const float SettledWeight = 0.015f;

    /// <summary>The count of periods stops here, so that it cannot overflow.</summary>
    private const int MaxPeriods = 10_000;

    // Noise that is off its estimate by this ratio for this many periods has jumped. No burst of spikes is so dense.
    private const float JumpRatio = 1.7f;
    private const int PeriodsToJump = 4;

    private int farPeriodsInARow;

    /// <summary>The estimate itself, or 0 before the first period.</summary>
    public float SdUv { get; private set; }

    /// <summary>How many periods have gone into the estimate since it last started afresh.</summary>
    public int Periods { get; private set; }

    /// <summary>The limit on each magnitude in the next period. A fresh estimate's first period has none.</summary>
    public readonly float ClipUv
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Periods == 0 ? float.PositiveInfinity : ClipSd * SdUv;
    }

    /// <summary>Takes in one period's mean of the magnitudes, each clipped at <see cref="ClipUv"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Update(float meanMagnitudeUv)
    {
        var sdPerMagnitude = Periods == 0 ? 1 / MeanMagnitudeSd : 1 / MeanClippedMagnitudeSd;
        var measuredUv = meanMagnitudeUv * sdPerMagnitude;

        var isFar = measuredUv > JumpRatio * SdUv || JumpRatio * measuredUv < SdUv;
        farPeriodsInARow = isFar && Periods > 0 ? farPeriodsInARow + 1 : 0;

        // At first the nth period counts n times, so a spike in the first, unclipped one is soon forgotten.
        var weight = float.MaxNative(2f / (Periods + 2), SettledWeight);
        SdUv += (measuredUv - SdUv) * weight;

        var hasJumped = farPeriodsInARow == PeriodsToJump;
        Periods = hasJumped ? 0 : Math.Min(Periods + 1, MaxPeriods);
    }
}
