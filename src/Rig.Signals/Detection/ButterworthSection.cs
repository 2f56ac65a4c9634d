namespace Rig.Signals.Detection;

/// <summary>
/// The coefficients that a second-order Butterworth low-pass and high-pass of one cut-off have in common, by the
/// bilinear transform.
/// </summary>
/// <param name="Scale">The gain on the input of the high-pass. The low-pass has k² times this.</param>
/// <param name="Feedback1">The weight of the output one sample ago.</param>
/// <param name="Feedback2">The weight of the output two samples ago.</param>
internal readonly record struct ButterworthSection(double Scale, double Feedback1, double Feedback2)
{
    /// <summary>Works out the coefficients for a cut-off.</summary>
    /// <param name="k">The prewarped cut-off, tan(π × cut-off / sample rate).</param>
    public static ButterworthSection Design(double k)
    {
        var damping = Math.Sqrt(2) * k;
        var scale = 1 / (1 + damping + (k * k));
        var feedback1 = 2 * (1 - (k * k)) * scale;
        var feedback2 = (damping - 1 - (k * k)) * scale;
        return new ButterworthSection(scale, feedback1, feedback2);
    }
}
