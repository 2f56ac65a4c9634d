namespace Rig.Stimuli.Calibration;

public enum Chromophore
{
    /// <summary>Retinal, as in mammals.</summary>
    A1,

    /// <summary>3,4-dehydroretinal, as in larval salamanders.</summary>
    A2,
}

/// <summary>A visual pigment by the template of Govardovskii et al. 2000 (Vis Neurosci 17:509), with its β band.</summary>
public sealed record Pigment(double PeakNm, Chromophore Chromophore = Chromophore.A1)
{
    /// <summary>Sensitivity to a photon, about 1 at the peak.</summary>
    public double At(double nm)
    {
        var x = PeakNm / nm;
        double Alpha(double steepness, double edge, double b, double bEdge, double c, double cEdge, double d) =>
            1 / (Math.Exp(steepness * (edge - x)) + Math.Exp(b * (bEdge - x)) + Math.Exp(c * (cEdge - x)) + d);
        double Beta(double height, double centreNm, double widthNm) =>
            height * Math.Exp(-Math.Pow((nm - centreNm) / widthNm, 2));

        if (Chromophore == Chromophore.A1)
        {
            return Alpha(
                    69.7,
                    0.8795 + (0.0459 * Math.Exp(-Math.Pow(PeakNm - 300, 2) / 11940)),
                    28,
                    0.922,
                    -14.9,
                    1.104,
                    0.674
                ) + Beta(0.26, 189 + (0.315 * PeakNm), -40.5 + (0.195 * PeakNm));
        }
        var (a2Steepness, a2Edge) = (
            62.7 + (1.834 * Math.Exp((PeakNm - 625) / 54.2)),
            0.875 + (0.0268 * Math.Exp((PeakNm - 665) / 40.7))
        );
        return Alpha(a2Steepness, a2Edge, 20.85, 0.9101, -10.37, 1.1123, 0.5343)
            + Beta(0.37, 216.7 + (0.287 * PeakNm), 317 - (1.149 * PeakNm) + (0.00124 * PeakNm * PeakNm));
    }
}
