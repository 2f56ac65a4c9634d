using System.Numerics.Tensors;

namespace Rig.Signals.Sorting;

/// <summary>A template as it appears among the whitened features of a spike that was detected on one channel.</summary>
internal sealed class TemplateView
{
    /// <summary>Works out the view.</summary>
    /// <param name="template">The template.</param>
    /// <param name="channel">The channel.</param>
    /// <param name="lag">How many samples after the template's own trough that on this channel comes.</param>
    /// <param name="features">Its whitened features there.</param>
    /// <param name="slope">How those change as the spike comes one sample later. It is changed.</param>
    public TemplateView(Template template, int channel, double lag, float[] features, float[] slope)
    {
        Template = template;
        Channel = channel;
        Lag = lag;
        Features = features;
        Energy = Math.Max(TensorPrimitives.SumOfSquares(features), float.Epsilon);

        // With the slope at right angles to the features, a spike's size and its time can be fitted apart.
        TensorPrimitives.MultiplyAdd(features, -TensorPrimitives.Dot(slope, features) / Energy, slope, slope);
        Slope = slope;
        SlopeEnergy = TensorPrimitives.SumOfSquares(slope);
    }

    /// <summary>The template.</summary>
    public Template Template { get; }

    /// <summary>The channel on which the spike was detected.</summary>
    public int Channel { get; }

    /// <summary>How many samples after the template's own trough that on this channel comes.</summary>
    public double Lag { get; }

    /// <summary>The template's whitened features, aligned on this channel's trough.</summary>
    public float[] Features { get; }

    /// <summary>The sum of their squares, in variances of the noise.</summary>
    public float Energy { get; }

    /// <summary>How the features change as the spike comes one sample later.</summary>
    public float[] Slope { get; }

    /// <summary>The sum of the squares of the slope.</summary>
    public float SlopeEnergy { get; }

    /// <summary>The logarithm of the odds, before its waveform is seen, that an event is this template's spike.</summary>
    public float LogOdds { get; init; }
}
