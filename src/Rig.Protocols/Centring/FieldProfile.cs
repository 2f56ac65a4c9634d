using MathNet.Numerics;

namespace Rig.Experiments.Searches;

/// <summary>A receptive field as seen along one axis: a Gaussian centre less a wider Gaussian surround.</summary>
/// <param name="CentreUm">Where it lies on the axis.</param>
/// <param name="SigmaUm">The σ of its centre.</param>
/// <param name="SurroundWeight">The volume of its surround, as a share of its centre's.</param>
internal readonly record struct FieldProfile(double CentreUm, double SigmaUm, double SurroundWeight)
{
    private const double SurroundScale = 3;

    // A fit needs the Gaussian's integral a million times, so it is looked up. It is taken to end at 4σ.
    private const int EntriesPerSigma = 64;
    private static readonly double[] Shares = Generate.LinearSpacedMap(
        length: (4 * EntriesPerSigma) + 1,
        start: 0,
        stop: 4,
        sigmas => SpecialFunctions.Erf(sigmas / Constants.Sqrt2) / 2
    );

    /// <summary>How much more of the field lies under a pair's upper side than under its lower.</summary>
    public double Excess(SidePair pair) => CentreExcess(pair) - (SurroundWeight * SurroundExcess(pair));

    /// <summary>The same for the centre alone, from −1 to 1.</summary>
    public double CentreExcess(SidePair pair) => GaussianExcess(pair, SigmaUm);

    /// <summary>The same for the surround alone, from −1 to 1.</summary>
    public double SurroundExcess(SidePair pair) => GaussianExcess(pair, SurroundScale * SigmaUm);

    /// <summary>The share of a Gaussian that lies between its middle and an offset, with the offset's sign.</summary>
    private static double ShareUpTo(double offsetUm, double sigmaUm)
    {
        var place = Math.Abs(offsetUm) / sigmaUm * EntriesPerSigma;
        if (place >= Shares.Length - 1)
            return Math.CopySign(0.5, offsetUm);

        var entry = (int)place;
        return Math.CopySign(double.Lerp(Shares[entry], Shares[entry + 1], place - entry), offsetUm);
    }

    private double GaussianExcess(SidePair pair, double sigmaUm)
    {
        var shareAcross = 2 * ShareUpTo(pair.Across.LengthUm / 2, sigmaUm);
        var atOuterEdges = Share(pair.Upper.ToUm, sigmaUm) + Share(pair.Lower.FromUm, sigmaUm);
        var atInnerEdges = 0.0;
        for (var step = 0; step < pair.Steps; step++)
            atInnerEdges += Share(pair.UpperBeyond(step).FromUm, sigmaUm) + Share(pair.LowerBeyond(step).ToUm, sigmaUm);

        var ofSides = atOuterEdges - (atInnerEdges / pair.Steps);
        var ofFlanks = Share(pair.UpperFlank.ToUm, sigmaUm) + Share(pair.LowerFlank.FromUm, sigmaUm) - atOuterEdges;
        return shareAcross * (ofSides - ofFlanks);
    }

    private double Share(double placeUm, double sigmaUm) => ShareUpTo(placeUm - CentreUm, sigmaUm);
}
