using System.Numerics;
using System.Runtime.CompilerServices;

namespace Rig.Signals.Detection;

/// <summary>
/// Reviews each channel's health, noise and threshold once a period. Noise is the mean magnitude of the filtered
/// voltage, clipped at 1.5 times the last estimate so that spikes add little to it.
/// </summary>
internal sealed unsafe class ChannelMonitor
{
    public const double PeriodSeconds = 0.01;

    /// <summary>Band-passed samples closer together than this rate's say little more about the noise, and cost time.</summary>
    public const double ObservationRateHz = 4500;

    private const float ClipSd = 1.5f;

    // E|z| and E min(|z|, 1.5) of a standard normal z.
    private const float MeanMagnitude = 0.7979f,
        MeanClippedMagnitude = 0.7393f;

    /// <summary>The weight of one period in a settled estimate, which thus follows drift in about a second.</summary>
    private const float SettledWeight = 0.015f;

    private const int PeriodsToDetect = 2,
        PeriodsToRecover = 2,
        SettledPeriods = 10_000;

    // Noise this far from its estimate for this long has jumped, and is learnt afresh. No burst of spikes is so dense.
    private const float JumpRatio = 1.7f;
    private const int PeriodsToJump = 4;

    /// <summary>A working electrode's own thermal noise spans more than this.</summary>
    private const double FlatUv = 2;

    private readonly DetectorOptions options;
    private readonly RawTile tile;
    private readonly FilterBank bank;
    private readonly State[] states;
    private readonly AlignedRows<short> lowestSteps,
        highestSteps;
    private readonly AlignedRows<float> sumUv,
        clipUv;
    private readonly int flatSteps;
    private int observations;

    public ChannelMonitor(int channels, double uvPerStep, DetectorOptions options, RawTile tile, FilterBank bank)
    {
        (this.options, this.tile, this.bank) = (options, tile, bank);
        states = new State[channels];
        (lowestSteps, highestSteps, sumUv, clipUv) = (
            new(1, channels),
            new(1, channels),
            new(1, channels),
            new(1, channels)
        );
        flatSteps = (int)Math.Max(1, FlatUv / uvPerStep);
        clipUv[0].Fill(float.PositiveInfinity);
        StartPeriod();
    }

    public float NoiseUv(int channel) => states[channel].NoiseUv;

    public ChannelHealth Health(int channel) => states[channel].Health;

    /// <summary>Sets aside the channels that saturate in this row, before they can disturb the reference.</summary>
    public void SetAsideSaturated(short* raw, long sample)
    {
        for (var c = 0; c < states.Length; c++)
        {
            if (Math.Abs((int)raw[c]) >= options.SaturationSteps)
                SetHealth(c, ChannelHealth.Saturated, sample);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Observe(short* raw, float* filteredUv)
    {
        nint channels = states.Length;
        short* lows = lowestSteps.Pointer(0),
            highs = highestSteps.Pointer(0);
        for (nint c = 0; c < channels; c += Vector<short>.Count)
        {
            var x = Vector.Load(raw + c);
            Vector.Min(x, Vector.Load(lows + c)).Store(lows + c);
            Vector.Max(x, Vector.Load(highs + c)).Store(highs + c);
        }
        float* sums = sumUv.Pointer(0),
            clips = clipUv.Pointer(0);
        for (nint c = 0; c < channels; c += Vector<float>.Count)
        {
            var magnitude = Vector.MinNative(Vector.Abs(Vector.Load(filteredUv + c)), Vector.Load(clips + c));
            (magnitude + Vector.Load(sums + c)).Store(sums + c);
        }
        observations++;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Review(long nextSample)
    {
        ReadOnlySpan<short> lowest = lowestSteps[0],
            highest = highestSteps[0];
        Span<float> sums = sumUv[0],
            clips = clipUv[0],
            levels = bank.LevelUv;
        var (thresholdSd, saturation, perSample) = (
            (float)options.ThresholdSd,
            options.SaturationSteps,
            1f / observations
        );
        for (var c = 0; c < states.Length; c++)
        {
            ref var state = ref states[c];
            if (highest[c] >= saturation || lowest[c] <= -saturation)
                SetHealth(c, ChannelHealth.Saturated, nextSample);
            else if (highest[c] - lowest[c] <= flatSteps)
                SetHealth(c, ChannelHealth.Dead, nextSample);
            else if (state.Health == ChannelHealth.Good)
            {
                Learn(ref state, sums[c] * perSample);
                clips[c] = state.Periods == 0 ? float.PositiveInfinity : ClipSd * state.NoiseUv;
                // A young estimate may be too low, so its threshold starts higher.
                levels[c] =
                    state.Periods < PeriodsToDetect
                        ? float.NegativeInfinity
                        : -thresholdSd * state.NoiseUv * (1 + (0.5f / state.Periods));
            }
            else if (++state.Run == PeriodsToRecover)
                SetHealth(c, ChannelHealth.Good, nextSample);
        }
        StartPeriod();
    }

    private void StartPeriod()
    {
        sumUv[0].Clear();
        lowestSteps[0].Fill(short.MaxValue);
        highestSteps[0].Fill(short.MinValue);
        observations = 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Learn(ref State state, float meanUv)
    {
        var seen = meanUv * (state.Periods == 0 ? 1 / MeanMagnitude : 1 / MeanClippedMagnitude);
        var far = seen > JumpRatio * state.NoiseUv || JumpRatio * seen < state.NoiseUv;
        state.Run = far && state.Periods > 0 ? state.Run + 1 : 0;
        // Later periods weigh more, so a spike in the first, unclipped one is soon forgotten.
        state.NoiseUv += (seen - state.NoiseUv) * float.MaxNative(2f / (state.Periods + 2), SettledWeight);
        state.Periods = state.Run == PeriodsToJump ? 0 : Math.Min(state.Periods + 1, SettledPeriods);
    }

    private void SetHealth(int channel, ChannelHealth health, long nextSample)
    {
        var good = health == ChannelHealth.Good;
        if (good != (states[channel].Health == ChannelHealth.Good))
        {
            tile.Include(channel, good);
            bank.Switch(channel, good, nextSample);
            (bank.LevelUv[channel], clipUv[0][channel]) = (float.NegativeInfinity, float.PositiveInfinity);
        }
        states[channel] = new State { Health = health };
    }

    private struct State
    {
        public ChannelHealth Health;
        public float NoiseUv;

        /// <summary>Periods that went into the estimate.</summary>
        public int Periods;

        /// <summary>Periods in a row that were far from the estimate or, for a channel set aside, looked healthy.</summary>
        public int Run;
    }
}
