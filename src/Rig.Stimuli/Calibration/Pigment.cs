namespace Rig.Stimuli.Calibration;

/// <summary>The light-absorbing part of a visual pigment, which decides the shape of its spectrum.</summary>
public enum Chromophore
{
    /// <summary>Retinal, as in mammals.</summary>
    A1,

    /// <summary>3,4-dehydroretinal, as in larval salamanders.</summary>
    A2,
}

/// <summary>A visual pigment, by the template of Govardovskii et al. 2000 (Vis Neurosci 17:509).</summary>
/// <remarks>
/// The spectrum is the sum of two bands. With x = peak / wavelength, the main α band is
/// 1 / (exp[A(a − x)] + exp[B(b − x)] + exp[C(c − x)] + D). The smaller β band is a Gaussian at shorter wavelengths.
/// All coefficients are the published fits for each chromophore.
/// </remarks>
/// <param name="PeakNm">The wavelength of the α band's peak, in nm.</param>
/// <param name="Chromophore">Which of the two templates applies.</param>
public sealed record Pigment(double PeakNm, Chromophore Chromophore = Chromophore.A1)
{
    /// <summary>The sensitivity to a photon, which is about 1 at the peak.</summary>
    /// <param name="nm">The photon's wavelength, in nm.</param>
    public double At(double nm) => Chromophore == Chromophore.A1 ? A1At(nm) : A2At(nm);

    /// <summary>One of the three exponentials of the α band, such as exp[A(a − x)].</summary>
    private static double AlphaTerm(double x, double steepness, double edge) => Math.Exp(steepness * (edge - x));

    private static double BetaBand(double nm, double height, double centreNm, double widthNm) =>
        height * Math.Exp(-Math.Pow((nm - centreNm) / widthNm, 2));

    private double A1At(double nm)
    {
        const double TermD = 0.674;
        var x = PeakNm / nm;
        var edgeA = 0.8795 + (0.0459 * Math.Exp(-Math.Pow(PeakNm - 300, 2) / 11940));
        var termA = AlphaTerm(x, steepness: 69.7, edgeA);
        var termB = AlphaTerm(x, steepness: 28, edge: 0.922);
        var termC = AlphaTerm(x, steepness: -14.9, edge: 1.104);
        var alphaBand = 1 / (termA + termB + termC + TermD);

        var betaCentreNm = 189 + (0.315 * PeakNm);
        var betaWidthNm = -40.5 + (0.195 * PeakNm);
        return alphaBand + BetaBand(nm, height: 0.26, betaCentreNm, betaWidthNm);
    }

    private double A2At(double nm)
    {
        const double TermD = 0.5343;
        var x = PeakNm / nm;
        var steepnessA = 62.7 + (1.834 * Math.Exp((PeakNm - 625) / 54.2));
        var edgeA = 0.875 + (0.0268 * Math.Exp((PeakNm - 665) / 40.7));
        var termA = AlphaTerm(x, steepnessA, edgeA);
        var termB = AlphaTerm(x, steepness: 20.85, edge: 0.9101);
        var termC = AlphaTerm(x, steepness: -10.37, edge: 1.1123);
        var alphaBand = 1 / (termA + termB + termC + TermD);

        var betaCentreNm = 216.7 + (0.287 * PeakNm);
        var betaWidthNm = 317 - (1.149 * PeakNm) + (0.00124 * PeakNm * PeakNm);
        return alphaBand + BetaBand(nm, height: 0.37, betaCentreNm, betaWidthNm);
    }
}
