namespace Rig.Models.Flicker;

/// <summary>
/// The last stage of a <see cref="FlickerModel"/>: spikes in a bin = scale · ln(1 + exp(drive + offset)) + floor.
/// </summary>
/// <param name="Scale">The slope at strong drive, in spikes per bin for each unit of drive.</param>
/// <param name="Offset">Added to the drive. The more negative it is, the higher the cell's threshold.</param>
/// <param name="Floor">The spikes per bin that remain however weak the drive is.</param>
public readonly record struct Rectifier(double Scale, double Offset, double Floor)
{
    // Above this, ln(1 + exp x) is within 1e-13 of x, and taking x itself keeps the exponential from overflowing.
    private const double LinearAbove = 30;

    /// <summary>The number of spikes expected in a bin with this drive.</summary>
    public double Output(double drive)
    {
        var input = drive + Offset;
        var softplus = input > LinearAbove ? input : Math.Log(1 + Math.Exp(input));
        return (Scale * softplus) + Floor;
    }

    /// <summary>The derivative of <see cref="Output"/>.</summary>
    internal double Slope(double drive) => Scale / (1 + Math.Exp(-drive - Offset));
}
