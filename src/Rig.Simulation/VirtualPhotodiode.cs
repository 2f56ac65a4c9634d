using System.Runtime.CompilerServices;
using Rig.Core.Generators;

namespace Rig.Simulation;

/// <summary>A simulated light sensor that watches the frame marker.</summary>
/// <remarks>
/// The sensor follows the light as a first-order low-pass filter. The light changes at the exact onset of each refresh,
/// which usually lies between two samples. It is constant from one change to the next, so the response is computed
/// exactly, one such stretch at a time. The faults of the chosen <see cref="PhotodiodeKind"/> and white noise are then
/// added to each sample. Times are in samples unless their names say otherwise.
/// </remarks>
internal sealed class VirtualPhotodiode
{
    private const double DarkVolts = 0.2;
    private const double SwingVolts = 1.5;
    private const double RailVolts = 4;

    private const double FastTimeConstantSeconds = 40e-6;
    private const double SlowRiseSeconds = 2e-3;
    private const double SlowFallSeconds = 3e-3;

    // A response that is this near the light is taken to have reached it, which saves an exponential.
    private const double SettledDifference = 1e-9;

    // Noise and hum are shares of the swing.
    private const double QuietNoiseShare = 0.004;
    private const double NoisyNoiseShare = 0.05;
    private const double HumShare = 0.05;
    private const double ThirdHarmonicShare = 0.015;
    private const double MainsHz = 50;

    private const double InvertedOffsetVolts = 3;
    private const double HighPassHz = 3;

    // The three periods are unrelated, so that gain and offset drift through many combinations.
    private const double GainDriftShare = 0.25;
    private const double GainDriftHz = 1 / 31.0;
    private const double SlowDriftVolts = 1.2;
    private const double SlowDriftHz = 1 / 47.0;
    private const double FastDriftVolts = 0.2;
    private const double FastDriftHz = 0.3;

    private const int PulsesPerRefresh = 4;
    private const double PulseDutyCycle = 0.4;

    private readonly PhotodiodeKind kind;
    private readonly double sampleRateHz;
    private readonly SeededRandom random;
    private readonly double pulsePeriodSamples;
    private readonly double riseSamples;
    private readonly double fallSamples;
    private readonly double noiseSdVolts;
    private readonly double sinePhaseRad;
    private readonly Queue<Refresh> comingRefreshes = new(capacity: 1024);

    private Refresh currentRefresh;
    private long nextSample;

    // How often pulsed light has gone off or on since the refresh began. The light is on while this is even.
    private int pulseEdges;

    // The light as the sensor has it, from 0 to 1, and the time up to which that has been worked out.
    private double response;
    private double responseTime;

    // The slow part of the signal, which AC coupling takes away.
    private double baselineVolts = DarkVolts;

    /// <summary>Makes a sensor that is in darkness until the first refresh is announced.</summary>
    public VirtualPhotodiode(PhotodiodeKind kind, double sampleRateHz, double refreshHz, SeededRandom random)
    {
        this.kind = kind;
        this.sampleRateHz = sampleRateHz;
        this.random = random;

        var isSlow = kind == PhotodiodeKind.Slow;
        riseSamples = sampleRateHz * (isSlow ? SlowRiseSeconds : FastTimeConstantSeconds);
        fallSamples = sampleRateHz * (isSlow ? SlowFallSeconds : FastTimeConstantSeconds);
        pulsePeriodSamples = sampleRateHz / refreshHz / PulsesPerRefresh;
        noiseSdVolts = SwingVolts * (kind == PhotodiodeKind.Noisy ? NoisyNoiseShare : QuietNoiseShare);
        sinePhaseRad = random.Uniform(0, Math.Tau);

        // The sensor has been on for a second, so it follows light that began before sample 0.
        responseTime = -sampleRateHz;
    }

    private bool IsPulseOn => pulseEdges % 2 == 0;

    /// <summary>Announces a refresh. Refreshes must come in order, and before the samples that they affect.</summary>
    /// <param name="onsetSample">When its light begins, as a sample index with a fractional part.</param>
    /// <param name="light">The marker's light, from 0 for black to 1 for full light.</param>
    public void BeginRefresh(double onsetSample, double light) =>
        comingRefreshes.Enqueue(new Refresh(onsetSample, light));

    /// <summary>Returns the voltage of the next sample. The first call gives sample 0.</summary>
    public double NextVolts()
    {
        FollowLightUntil(nextSample);
        var seconds = nextSample / sampleRateHz;
        nextSample++;

        var idealVolts = DarkVolts + (SwingVolts * response);
        var volts = ApplyFault(idealVolts, seconds) + (noiseSdVolts * NextNoise());
        return Math.Clamp(volts, -RailVolts, RailVolts);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double ApplyFault(double volts, double seconds)
    {
        switch (kind)
        {
            case PhotodiodeKind.Inverted:
                return InvertedOffsetVolts - volts;

            case PhotodiodeKind.AcCoupled:
                baselineVolts += (volts - baselineVolts) * Math.Tau * HighPassHz / sampleRateHz;
                return volts - baselineVolts;

            case PhotodiodeKind.Drifting:
                var gain = 1 + (GainDriftShare * Sine(GainDriftHz, seconds));
                var slowOffsetVolts = SlowDriftVolts * Sine(SlowDriftHz, seconds);
                var fastOffsetVolts = FastDriftVolts * Sine(FastDriftHz, seconds);
                return (volts * gain) + (slowOffsetVolts + fastOffsetVolts);

            case PhotodiodeKind.Noisy:
                var fundamental = HumShare * Sine(MainsHz, seconds);
                var thirdHarmonic = ThirdHarmonicShare * Sine(3 * MainsHz, seconds);
                return volts + (SwingVolts * (fundamental + thirdHarmonic));

            default:
                return volts;
        }
    }

    private double Sine(double frequencyHz, double seconds) =>
        Math.Sin((Math.Tau * frequencyHz * seconds) + sinePhaseRad);

    /// <summary>
    /// Draws nearly normal noise with an SD of 1, cheaply, as the sum of four uniform 16-bit numbers.
    /// </summary>
    private double NextNoise()
    {
        const int meanOfSum = 2 * ushort.MaxValue;
        const int uniformLevels = ushort.MaxValue + 1;

        var bits = random.NextBits();
        var sum = (ushort)bits + (ushort)(bits >> 16) + (ushort)(bits >> 32) + (ushort)(bits >> 48);

        // Each number has a variance of levels² / 12, so the sum of four has an SD of levels / √3.
        return (sum - meanOfSum) * (Math.Sqrt(3) / uniformLevels);
    }

    private void FollowLightUntil(double endTime)
    {
        while (responseTime < endTime)
        {
            var nextRefreshTime = comingRefreshes.TryPeek(out var next) ? next.OnsetSample : double.PositiveInfinity;
            var nextPulseEdgeTime = NextPulseEdgeTime();
            var nextChangeTime = Math.Min(nextRefreshTime, nextPulseEdgeTime);
            var stretchEnd = Math.Max(responseTime, Math.Min(endTime, nextChangeTime));
            FollowSteadyLight(IsPulseOn ? currentRefresh.Light : 0, stretchEnd);

            if (nextRefreshTime <= responseTime)
            {
                currentRefresh = comingRefreshes.Dequeue();
                pulseEdges = 0;
            }
            else if (nextPulseEdgeTime <= responseTime)
            {
                pulseEdges++;
            }
        }
    }

    /// <summary>
    /// Returns when pulsed light next goes off or on within this refresh, or infinity if it does not.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double NextPulseEdgeTime()
    {
        const int edgesPerRefresh = (2 * PulsesPerRefresh) - 1;
        if (kind != PhotodiodeKind.Pulsed || pulseEdges == edgesPerRefresh)
            return double.PositiveInfinity;

        var wholePeriods = pulseEdges / 2;
        var shareOfPeriod = IsPulseOn ? PulseDutyCycle : 1;
        return currentRefresh.OnsetSample + (pulsePeriodSamples * (wholePeriods + shareOfPeriod));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void FollowSteadyLight(double light, double endTime)
    {
        var difference = response - light;
        if (Math.Abs(difference) < SettledDifference)
        {
            response = light;
        }
        else
        {
            var timeConstantSamples = difference < 0 ? riseSamples : fallSamples;
            response = light + (difference * Math.Exp((responseTime - endTime) / timeConstantSamples));
        }
        responseTime = endTime;
    }

    /// <summary>When a refresh's light begins, and how bright the marker then is.</summary>
    private readonly record struct Refresh(double OnsetSample, double Light);
}
