using Rig.Core;
using Rig.Core.Devices;
using Rig.Core.Generators;

namespace Rig.Simulation.Arrays;

/// <summary>How a clean cell's spikes appear on an array: their waveform, and its size on each electrode.</summary>
/// <remarks>
/// The waveform is a Gaussian trough followed by a smaller, broader positive rebound. It is stored more finely than it
/// is sampled, so that a spike can start between two samples. At a distance d from the soma it is scaled by
/// (1 + (d / λ)²)^−1.5. The amplitude, the width, the rebound and the length λ are drawn at random for each cell.
/// </remarks>
internal sealed class SpikeFootprint
{
    /// <summary>The time from the start of a spike's waveform to its trough.</summary>
    public const double TroughSeconds = 0.0007;

    private const double WaveformSeconds = 0.0028;
    private const int PointsPerSample = 16;

    private const double MinAmplitudeUv = 110;
    private const double MaxAmplitudeUv = 320;
    private const double MinTroughSdMs = 0.12;
    private const double MaxTroughSdMs = 0.22;
    private const double MinReboundShare = 0.2;
    private const double MaxReboundShare = 0.45;

    // The rebound's delay after the trough and its SD, as multiples of the trough's SD.
    private const double ReboundDelayScale = 3;
    private const double ReboundSdScale = 2;

    private const double MinFalloffUm = 35;
    private const double MaxFalloffUm = 50;
    private const double FalloffExponent = -1.5;

    // Beyond this distance a spike has under 5% of its size, and is left out.
    private const double ReachUm = 130;

    private readonly float[] waveformSteps;
    private readonly int[] electrodes;
    private readonly float[] gains;

    /// <summary>Draws the footprint of a cell whose soma lies at a given point among the electrodes.</summary>
    public SpikeFootprint(PointUm soma, ArrayGeometry geometry, double uvPerStep, SeededRandom random)
    {
        var electrodePositions = geometry.Electrodes;
        waveformSteps = DrawWaveform(geometry.SampleRateHz, uvPerStep, random);
        var falloffUm = random.Uniform(MinFalloffUm, MaxFalloffUm);

        var nearElectrodes = new List<int>();
        var nearGains = new List<float>();
        for (var electrode = 0; electrode < electrodePositions.Length; electrode++)
        {
            var distanceUm = electrodePositions[electrode].DistanceTo(soma);
            if (distanceUm < ReachUm)
            {
                nearElectrodes.Add(electrode);
                nearGains.Add((float)Math.Pow(1 + Math.Pow(distanceUm / falloffUm, 2), FalloffExponent));
            }
        }
        electrodes = [.. nearElectrodes];
        gains = [.. nearGains];

        var bestGain = gains.Max();
        BestChannel = electrodes[nearGains.IndexOf(bestGain)];
        double StepsAt(double ms) => waveformSteps.ElementAtOrDefault((int)(ms / geometry.SampleMs * PointsPerSample));
        TroughUv = bestGain * uvPerStep * geometry.FilteredTrough(StepsAt);
    }

    /// <summary>The channel on which the spike is largest.</summary>
    public int BestChannel { get; }

    /// <summary>The depth of the trough on that channel, after the band-pass.</summary>
    public double TroughUv { get; }

    /// <summary>Adds to a block whatever part of one spike falls within it.</summary>
    /// <param name="block">The samples, whose first channels are the electrodes.</param>
    /// <param name="startSample">When the waveform starts, as a sample index with a fractional part.</param>
    /// <param name="scale">The spike's size, relative to the cell's mean.</param>
    /// <returns>False if the spike ended within the block, and true if later blocks may need it.</returns>
    public bool AddTo(SampleBlock block, double startSample, float scale)
    {
        var firstSample = Math.Max(block.FirstSample, (long)Math.Ceiling(startSample));
        for (var sample = firstSample; sample < block.EndSample; sample++)
        {
            var point = (int)((sample - startSample) * PointsPerSample);
            if (point >= waveformSteps.Length)
                return false;

            var stepsAtSoma = scale * waveformSteps[point];
            var row = block.Buffer.AsSpan((int)(sample - block.FirstSample) * block.Channels);
            for (var i = 0; i < electrodes.Length; i++)
            {
                var electrode = electrodes[i];
                var sum = row[electrode] + (int)(stepsAtSoma * gains[i]);
                row[electrode] = (short)Math.Clamp(sum, short.MinValue, short.MaxValue);
            }
        }
        return true;
    }

    private static float[] DrawWaveform(double sampleRateHz, double uvPerStep, SeededRandom random)
    {
        var amplitudeUv = Math.Exp(random.Uniform(Math.Log(MinAmplitudeUv), Math.Log(MaxAmplitudeUv)));
        var troughSdMs = random.Uniform(MinTroughSdMs, MaxTroughSdMs);
        var reboundShare = random.Uniform(MinReboundShare, MaxReboundShare);

        var amplitudeSteps = amplitudeUv / uvPerStep;
        var waveform = new float[(int)(WaveformSeconds * sampleRateHz * PointsPerSample)];
        for (var point = 0; point < waveform.Length; point++)
        {
            var seconds = point / (PointsPerSample * sampleRateHz);
            var msFromTrough = 1000 * (seconds - TroughSeconds);
            var trough = BellCurve.At(msFromTrough, peakMs: 0, troughSdMs);
            var rebound = BellCurve.At(msFromTrough, ReboundDelayScale * troughSdMs, ReboundSdScale * troughSdMs);
            waveform[point] = (float)(amplitudeSteps * ((reboundShare * rebound) - trough));
        }
        return waveform;
    }
}
