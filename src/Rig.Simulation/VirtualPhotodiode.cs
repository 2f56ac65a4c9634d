using Rig.Core.Generators;

namespace Rig.Simulation;

/// <summary>A light sensor on the frame marker. Light changes between samples, at the exact onset of each refresh.</summary>
internal sealed class VirtualPhotodiode
{
    private const double SwingVolts = 1.5;
    private const double DarkVolts = 0.2;
    private const double RailVolts = 4;
    private const double HighPassHz = 3;
    private const double MainsHz = 50;
    private const int PulsesPerRefresh = 4;
    private const double PulseDuty = 0.4;

    private readonly PhotodiodeKind kind;
    private readonly double sampleRateHz;
    private readonly SeededRandom random;
    private readonly double pulseSamples;
    private readonly double riseSamples;
    private readonly double fallSamples;
    private readonly double noiseVolts;
    private readonly double phase;
    private readonly Queue<(double Onset, double Light)> coming = new(1024);

    private (double Onset, double Light) refresh;
    private int pulseEdges;
    private long sample;
    private double time;
    private double response;
    private double blockedVolts = DarkVolts;

    public VirtualPhotodiode(PhotodiodeKind kind, double sampleRateHz, double refreshHz, SeededRandom random)
    {
        this.kind = kind;
        this.sampleRateHz = sampleRateHz;
        this.random = random;
        pulseSamples = sampleRateHz / refreshHz / PulsesPerRefresh;
        riseSamples = sampleRateHz * (kind == PhotodiodeKind.Slow ? 2e-3 : 40e-6);
        fallSamples = sampleRateHz * (kind == PhotodiodeKind.Slow ? 3e-3 : 40e-6);
        noiseVolts = SwingVolts * (kind == PhotodiodeKind.Noisy ? 0.05 : 0.004);
        phase = random.Uniform(0, Math.Tau);

        // The sensor is already on, so it follows light that began before sample 0.
        time = -sampleRateHz;
    }

    /// <summary>Announces a refresh with its light, 0 to 1: in order, and before the samples it falls in are read.</summary>
    public void BeginRefresh(double onsetSample, double light) => coming.Enqueue((onsetSample, light));

    /// <summary>The next sample, from index 0.</summary>
    public double NextVolts()
    {
        FollowLightUntil(sample);
        var seconds = sample++ / sampleRateHz;
        var volts = DarkVolts + (SwingVolts * response);
        switch (kind)
        {
            case PhotodiodeKind.Inverted:
                volts = 3 - volts;
                break;
            case PhotodiodeKind.AcCoupled:
                blockedVolts += (volts - blockedVolts) * Math.Tau * HighPassHz / sampleRateHz;
                volts -= blockedVolts;
                break;
            case PhotodiodeKind.Drifting:
                volts *= 1 + (0.25 * Wave(1 / 31.0, seconds));
                volts += (1.2 * Wave(1 / 47.0, seconds)) + (0.2 * Wave(0.3, seconds));
                break;
            case PhotodiodeKind.Noisy:
                volts += SwingVolts * ((0.05 * Wave(MainsHz, seconds)) + (0.015 * Wave(3 * MainsHz, seconds)));
                break;
        }
        return Math.Clamp(volts + (noiseVolts * Noise()), -RailVolts, RailVolts);
    }

    /// <summary>Nearly normal with SD 1, and cheap: the sum of four uniform numbers from one draw.</summary>
    private double Noise()
    {
        var bits = random.NextBits();
        var sum = (ushort)bits + (ushort)(bits >> 16) + (ushort)(bits >> 32) + (ushort)(bits >> 48);
        return (sum - (2 * ushort.MaxValue)) * (Math.Sqrt(3) / 65536);
    }

    private double Wave(double hz, double seconds) => Math.Sin((Math.Tau * hz * seconds) + phase);

    /// <summary>The light is constant between its edges, so the sensor's first-order response is exact piece by piece.</summary>
    private void FollowLightUntil(double end)
    {
        while (time < end)
        {
            var nextRefresh = coming.TryPeek(out var next) ? next.Onset : double.PositiveInfinity;
            var nextPulseEdge =
                kind == PhotodiodeKind.Pulsed
                    ? refresh.Onset + (pulseSamples * ((pulseEdges / 2) + (pulseEdges % 2 == 0 ? PulseDuty : 1)))
                    : double.PositiveInfinity;
            if (pulseEdges == (2 * PulsesPerRefresh) - 1)
                nextPulseEdge = double.PositiveInfinity;

            var until = Math.Max(time, Math.Min(end, Math.Min(nextRefresh, nextPulseEdge)));
            var light = pulseEdges % 2 == 0 ? refresh.Light : 0;
            var remaining = response - light;
            response =
                Math.Abs(remaining) < 1e-9
                    ? light
                    : light + (remaining * Math.Exp((time - until) / (remaining < 0 ? riseSamples : fallSamples)));
            time = until;

            if (nextRefresh <= time)
                (refresh, pulseEdges) = (coming.Dequeue(), 0);
            else if (nextPulseEdge <= time)
                pulseEdges++;
        }
    }
}
