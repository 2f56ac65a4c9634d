using System.Numerics.Tensors;

namespace Rig.Signals.Sorting;

/// <summary>A template as it appears among the whitened features of a spike that was detected on one channel.</summary>
/// <remarks>It is worked out again and again as the template learns, in the same memory.</remarks>
internal sealed class TemplateView(Template template, int channel, int featureCount)
{
    /// <summary>The template.</summary>
    public Template Template => template;

    /// <summary>The channel on which the spike was detected.</summary>
    public int Channel => channel;

    /// <summary>How many samples after the template's own trough that on this channel comes.</summary>
    public double Lag { get; set; }

    /// <summary>The template's whitened features, aligned on this channel's trough.</summary>
    public float[] Features { get; } = new float[featureCount];

    /// <summary>The sum of their squares, in variances of the noise.</summary>
    public float Energy { get; private set; }

    /// <summary>How the features change as the spike comes one sample later.</summary>
    public float[] Slope { get; } = new float[featureCount];

    /// <summary>The sum of the squares of the slope.</summary>
    public float SlopeEnergy { get; private set; }

    /// <summary>
    /// The logarithm of the odds, before its waveform is seen, that an event is this template's spike.
    /// </summary>
    public float LogOdds { get; set; }

    /// <summary>Whitens <see cref="Features"/>, which have just been filled in µV, and works out the rest.</summary>
    public void Whiten(WaveformBasis basis, Whitener whitener)
    {
        basis.Slope(Features, Slope);
        whitener.Apply(Features, Features);
        whitener.Apply(Slope, Slope);
        Energy = Math.Max(TensorPrimitives.SumOfSquares(Features), float.Epsilon);

        // With the slope at right angles to the features, a spike's size and its time can be fitted apart.
        TensorPrimitives.MultiplyAdd(Features, -TensorPrimitives.Dot(Slope, Features) / Energy, Slope, Slope);
        SlopeEnergy = TensorPrimitives.SumOfSquares(Slope);
    }
}
