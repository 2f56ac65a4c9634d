using Rig.Simulation.Physiology;

namespace Rig.Simulation.Arrays;

/// <summary>The narrow, triphasic spike that all axons have, sampled at each of a number of phases.</summary>
internal sealed class AxonWaveform
{
    private const int Phases = 32;
    private const double SdsBefore = 5.5;
    private const double SdsAfter = 9;

    private readonly SpikeShape shape;
    private readonly float[][] phases = new float[Phases][];

    /// <summary>Samples the waveform at an array's rate.</summary>
    public AxonWaveform(ArrayGeometry geometry)
    {
        shape = ShapeFor(geometry);
        TroughMs = SdsBefore * shape.TroughSdMs;
        var length = (int)Math.Ceiling((SdsBefore + SdsAfter) * shape.TroughSdMs / geometry.SampleMs);
        for (var phase = 0; phase < Phases; phase++)
        {
            phases[phase] = new float[length];
            for (var i = 0; i < length; i++)
                phases[phase][i] = (float)At((i + ((phase + 0.5) / Phases)) * geometry.SampleMs);
        }
    }

    /// <summary>The time from the start of the waveform to its trough.</summary>
    public double TroughMs { get; }

    /// <summary>Returns the shape of real axonal spikes, as an array's amplifier passes it.</summary>
    public static SpikeShape ShapeFor(ArrayGeometry geometry) =>
        new(geometry.BlurredMs(troughSdMs: 0.068), LeadShare: 0.65, ReboundShare: 0.25);

    /// <summary>Returns the waveform at a time from its start.</summary>
    public double At(double ms) => shape.At(ms - TroughMs);

    /// <summary>Returns the samples of a waveform that started a share of a sample before the first of them.</summary>
    public float[] Samples(double elapsedSamples) => phases[Math.Min(Phases - 1, (int)(elapsedSamples * Phases))];
}
