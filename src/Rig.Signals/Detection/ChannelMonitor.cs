using System.Numerics;
using System.Runtime.CompilerServices;

namespace Rig.Signals.Detection;

/// <summary>Keeps each channel's health, noise and threshold up to date.</summary>
/// <remarks>
/// During a period of 10 ms, <see cref="Observe"/> gathers the range of each channel's raw samples and the magnitude
/// of its filtered voltage. At the period's end, <see cref="Review"/> sets aside the channels that were flat or
/// saturated, and takes back those that have recovered. For the rest it updates the <see cref="NoiseEstimate"/>, and
/// writes the new threshold into the <see cref="FilterBank"/>.
/// </remarks>
internal sealed unsafe class ChannelMonitor
{
    /// <summary>The time from one review to the next.</summary>
    public const double PeriodSeconds = 0.01;

    /// <summary>
    /// The rate at which samples need to be observed. Band-passed samples that are closer together say little more
    /// about the noise, and cost time.
    /// </summary>
    public const double ObservationRateHz = 4500;

    /// <summary>A channel gives no spikes until its noise has been measured for this many periods.</summary>
    private const int PeriodsToDetect = 2;

    /// <summary>A channel that was set aside is taken back after this many healthy periods in a row.</summary>
    private const int PeriodsToRecover = 2;

    /// <summary>
    /// A young estimate of the noise may be too low, so the threshold is raised by this share, divided by the number
    /// of periods in the estimate.
    /// </summary>
    private const float YoungEstimateMargin = 0.5f;

    /// <summary>An estimate of this many periods is good enough to judge units by.</summary>
    private const int PeriodsToSettle = 50;

    /// <summary>A working electrode's own thermal noise spans more than this.</summary>
    private const double FlatRangeUv = 2;

    private readonly DetectorOptions options;
    private readonly SampleChunk chunk;
    private readonly FilterBank filters;
    private readonly int flatRangeSteps;
    private readonly ChannelState[] states;
    private readonly float[] settledNoiseUv;

    /// <summary>The health that was last reported for each channel; null before the first report.</summary>
    private readonly ChannelHealth?[] reportedHealth;
    private readonly Action<ChannelChange> report;

    // What the present period has shown so far. Each table has a single row.
    private readonly AlignedRows<short> lowestSteps;
    private readonly AlignedRows<short> highestSteps;
    private readonly AlignedRows<float> magnitudeSumsUv;
    private readonly AlignedRows<float> clipLevelsUv;
    private int observations;

    /// <summary>Starts with every channel good, and its noise unknown.</summary>
    /// <param name="channels">The number of electrodes.</param>
    /// <param name="uvPerStep">The voltage of one step of the converter.</param>
    /// <param name="options">Gives the threshold in SDs and the level of saturation.</param>
    /// <param name="chunk">Is told which channels belong in the common reference.</param>
    /// <param name="filters">Is told which channels to filter, and their thresholds.</param>
    /// <param name="report">Takes each change of health, with the sample at which it was noticed.</param>
    public ChannelMonitor(
        int channels,
        double uvPerStep,
        DetectorOptions options,
        SampleChunk chunk,
        FilterBank filters,
        Action<ChannelChange> report
    )
    {
        this.options = options;
        this.chunk = chunk;
        this.filters = filters;
        flatRangeSteps = (int)Math.Max(1, FlatRangeUv / uvPerStep);
        this.report = report;
        states = new ChannelState[channels];
        settledNoiseUv = new float[channels];
        reportedHealth = new ChannelHealth?[channels];

        lowestSteps = new AlignedRows<short>(rows: 1, channels);
        highestSteps = new AlignedRows<short>(rows: 1, channels);
        magnitudeSumsUv = new AlignedRows<float>(rows: 1, channels);
        clipLevelsUv = new AlignedRows<float>(rows: 1, channels);
        clipLevelsUv[0].Fill(float.PositiveInfinity);
        StartPeriod();
    }

    /// <summary>The SD of a channel's filtered noise; 0 before the first review and while it is set aside.</summary>
    public float NoiseUv(int channel) => states[channel].Noise.SdUv;

    /// <summary>
    /// The last settled estimate of a channel's noise, which outlasts a saturation. Until there is one, it is the
    /// present estimate.
    /// </summary>
    public float SettledNoiseUv(int channel) =>
        settledNoiseUv[channel] > 0 ? settledNoiseUv[channel] : NoiseUv(channel);

    /// <summary>
    /// Takes earlier levels of the noise as settled, until new ones are. No threshold depends on them.
    /// </summary>
    public void AssumeNoise(ReadOnlySpan<float> noiseUv) => noiseUv.CopyTo(settledNoiseUv);

    /// <summary>Whether a channel is in use or, if not, why it was set aside.</summary>
    public ChannelHealth Health(int channel) => states[channel].Health;

    /// <summary>Sets aside the channels that saturate in a row, before they can disturb the reference.</summary>
    /// <param name="rawSteps">The row: one raw sample for each channel.</param>
    /// <param name="sample">The row's sample index. It has not been filtered yet.</param>
    public void SetAsideSaturated(short* rawSteps, long sample)
    {
        for (var channel = 0; channel < states.Length; channel++)
        {
            if (Math.Abs((int)rawSteps[channel]) >= options.SaturationSteps)
                SetHealth(channel, ChannelHealth.Saturated, sample);
        }
    }

    /// <summary>Adds one sample of every channel to the period. Both rows must be padded to whole vectors.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Observe(short* rawSteps, float* filteredUv)
    {
        nint channels = states.Length;

        var lowest = lowestSteps.Pointer(0);
        var highest = highestSteps.Pointer(0);
        for (nint channel = 0; channel < channels; channel += Vector<short>.Count)
        {
            var steps = Vector.Load(rawSteps + channel);
            Vector.Min(steps, Vector.Load(lowest + channel)).Store(lowest + channel);
            Vector.Max(steps, Vector.Load(highest + channel)).Store(highest + channel);
        }

        var sumsUv = magnitudeSumsUv.Pointer(0);
        var clipsUv = clipLevelsUv.Pointer(0);
        for (nint channel = 0; channel < channels; channel += Vector<float>.Count)
        {
            var magnitudeUv = Vector.Abs(Vector.Load(filteredUv + channel));
            var clippedUv = Vector.MinNative(magnitudeUv, Vector.Load(clipsUv + channel));
            var sumUv = clippedUv + Vector.Load(sumsUv + channel);
            sumUv.Store(sumsUv + channel);
        }

        observations++;
    }

    /// <summary>Judges every channel by the period that has just ended, and starts the next period.</summary>
    /// <param name="nextSample">The first sample that has not been filtered yet.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Review(long nextSample)
    {
        var lowest = lowestSteps[0];
        var highest = highestSteps[0];
        var sumsUv = magnitudeSumsUv[0];
        var clipsUv = clipLevelsUv[0];
        var thresholdsUv = filters.ThresholdsUv;
        var thresholdSd = (float)options.ThresholdSd;
        var saturationSteps = options.SaturationSteps;
        var weightPerObservation = 1f / observations;

        for (var channel = 0; channel < states.Length; channel++)
        {
            ref var state = ref states[channel];
            if (highest[channel] >= saturationSteps || lowest[channel] <= -saturationSteps)
            {
                SetHealth(channel, ChannelHealth.Saturated, nextSample);
            }
            else if (highest[channel] - lowest[channel] <= flatRangeSteps)
            {
                SetHealth(channel, ChannelHealth.Dead, nextSample);
            }
            else if (state.Health == ChannelHealth.Good)
            {
                state.Noise.Update(sumsUv[channel] * weightPerObservation);
                clipsUv[channel] = state.Noise.ClipUv;
                thresholdsUv[channel] = ThresholdUv(state.Noise, thresholdSd);
                if (state.Noise.Periods >= PeriodsToSettle)
                    settledNoiseUv[channel] = state.Noise.SdUv;
                else if (state.Noise.Periods == PeriodsToDetect)
                    Report(channel, ChannelHealth.Good, nextSample);
            }
            else
            {
                state.HealthyPeriods++;
                if (state.HealthyPeriods == PeriodsToRecover)
                    SetHealth(channel, ChannelHealth.Good, nextSample);
            }
        }

        StartPeriod();
    }

    /// <summary>The negative voltage that a trough must pass. Nothing can pass it until the noise is known.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static float ThresholdUv(in NoiseEstimate noise, float thresholdSd)
    {
        if (noise.Periods < PeriodsToDetect)
            return float.NegativeInfinity;

        var margin = YoungEstimateMargin / noise.Periods;
        return -thresholdSd * noise.SdUv * (1 + margin);
    }

    private void StartPeriod()
    {
        magnitudeSumsUv[0].Clear();
        lowestSteps[0].Fill(short.MaxValue);
        highestSteps[0].Fill(short.MinValue);
        observations = 0;
    }

    /// <summary>Records a channel's health, and forgets its noise and its progress towards recovery.</summary>
    private void SetHealth(int channel, ChannelHealth health, long nextSample)
    {
        var isGood = health == ChannelHealth.Good;
        var wasGood = states[channel].Health == ChannelHealth.Good;
        if (isGood != wasGood)
        {
            chunk.SetIncluded(channel, isGood);
            filters.SetEnabled(channel, isGood, nextSample);
            filters.ThresholdsUv[channel] = float.NegativeInfinity;
            clipLevelsUv[0][channel] = float.PositiveInfinity;
        }

        states[channel] = new ChannelState { Health = health };

        // A channel that is taken back is reported only once its noise is known again.
        if (!isGood)
            Report(channel, health, nextSample);
    }

    private void Report(int channel, ChannelHealth health, long nextSample)
    {
        if (reportedHealth[channel] == health)
            return;
        reportedHealth[channel] = health;
        report(new ChannelChange(channel, health, nextSample));
    }

    /// <summary>What is carried from one period to the next for one channel.</summary>
    private struct ChannelState
    {
        public ChannelHealth Health;
        public NoiseEstimate Noise;

        /// <summary>For a channel that is set aside, the periods in a row in which it has looked healthy.</summary>
        public int HealthyPeriods;
    }
}
