using Rig.Core.Generators;

namespace Rig.Simulation.Retina;

/// <summary>Delays and smooths one cell's drive, so that it answers light as late as a real cell does.</summary>
/// <remarks>
/// With the bipolar cells' own filter, the answer to a brief flash peaks after 55 to 90 ms. The spike-triggered
/// averages of real cells under flicker peak in that range.
/// </remarks>
internal sealed class ResponseLag(SeededRandom random)
{
    private const double SmoothingShare = VirtualRetina.StepSeconds / 0.01;

    private readonly double[] delayLine = new double[
        (int)Math.Round(random.Uniform(low: 0.03, high: 0.062) / VirtualRetina.StepSeconds)
    ];

    private int index;
    private double smoothed;

    /// <summary>Takes this step's drive, and returns the one that now reaches the cell.</summary>
    public double Step(double drive)
    {
        smoothed += (SmoothingShare * (delayLine[index] - smoothed)) + BiphasicFilter.DenormalGuard;
        delayLine[index] = drive;
        index = (index + 1) % delayLine.Length;
        return smoothed;
    }
}
