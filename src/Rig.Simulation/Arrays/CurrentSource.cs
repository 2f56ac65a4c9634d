using Rig.Core;

namespace Rig.Simulation.Arrays;

/// <summary>A part of a cell whose currents the electrodes see, more weakly the further away they are.</summary>
/// <param name="Place">Where it lies at first.</param>
/// <param name="PeakUv">The size of its waveform on an electrode straight beneath it.</param>
/// <param name="FalloffUm">The distance λ. At a distance d the size is multiplied by (1 + (d / λ)²)^−1.5.</param>
internal readonly record struct CurrentSource(PointUm Place, double PeakUv, double FalloffUm)
{
    /// <summary>A waveform that is smaller than this, a quarter of the usual noise, is left out.</summary>
    public const double NegligibleUv = 2;

    /// <summary>The distance beyond which it is negligible.</summary>
    public double ReachUm => FalloffUm * Math.Sqrt(Math.Max(0, Math.Pow(PeakUv / NegligibleUv, 2.0 / 3) - 1));

    /// <summary>Returns the size of its waveform at a point.</summary>
    public double UvAt(PointUm point)
    {
        var offset = point - Place;
        var spread = 1 + (((offset.X * offset.X) + (offset.Y * offset.Y)) / (FalloffUm * FalloffUm));
        return PeakUv / (spread * Math.Sqrt(spread));
    }
}
