using System.Numerics;

namespace Rig.Models.Gratings;

/// <summary>The part of a periodic response that lies at one frequency.</summary>
/// <param name="Amplitude">
/// A·exp(iφ) for a response A·cos(ωt + φ), where t is the time since the stimulus began. It has the response's units.
/// </param>
/// <param name="StandardError">
/// The error of the amplitude's real part, and equally of its imaginary part, from the scatter between cycles.
/// </param>
/// <param name="Cycles">How many cycles of the stimulus were averaged.</param>
public readonly record struct Harmonic(Complex Amplitude, double StandardError, int Cycles)
{
    /// <summary>The size A of the amplitude, whatever its phase. Noise makes it a little too large.</summary>
    public Estimate Magnitude => new(Amplitude.Magnitude, StandardError) { DegreesOfFreedom = DegreesOfFreedom };

    /// <summary>The chance of so large an amplitude from noise alone, by T²circ (Victor and Mast 1991).</summary>
    public double P
    {
        get
        {
            var squaredRatio = Math.Pow(Amplitude.Magnitude / StandardError, 2);
            return Math.Pow(1 + (squaredRatio / DegreesOfFreedom), 1 - Cycles);
        }
    }

    /// <summary>Of the standard error. Each cycle gives two numbers, and the mean amplitude takes two.</summary>
    internal int DegreesOfFreedom => 2 * (Cycles - 1);
}
