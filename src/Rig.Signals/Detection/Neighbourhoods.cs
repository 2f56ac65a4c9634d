using Rig.Core;

namespace Rig.Signals.Detection;

/// <summary>Finds which electrodes are close enough to see the same spike.</summary>
internal static class Neighbourhoods
{
    /// <summary>On a square grid this reaches the eight neighbours, of which the furthest are √2 away.</summary>
    private const double RadiusInPitches = 1.5;

    // How far a spike spreads does not depend on the array, so very fine and very coarse pitches are overruled.
    private const double MinRadiusUm = 50;
    private const double MaxRadiusUm = 300;

    /// <summary>
    /// A radius of 1.5 times the array's pitch, kept between 50 and 300 µm. The pitch is the median distance from an
    /// electrode to its nearest neighbour.
    /// </summary>
    public static double DefaultRadiusUm(PointUm[] positions)
    {
        var squaredDistances = new double[positions.Length];
        for (var electrode = 0; electrode < positions.Length; electrode++)
            squaredDistances[electrode] = SquaredDistanceToNearest(positions, electrode);

        Array.Sort(squaredDistances);
        var pitchUm = Math.Sqrt(squaredDistances[squaredDistances.Length / 2]);
        return Math.Clamp(RadiusInPitches * pitchUm, MinRadiusUm, MaxRadiusUm);
    }

    /// <summary>For each electrode, the electrodes within a radius of it, in order. They include itself.</summary>
    public static short[][] Within(PointUm[] positions, double radiusUm)
    {
        var neighbourhoods = new short[positions.Length][];
        var neighbours = new List<short>();
        for (var electrode = 0; electrode < positions.Length; electrode++)
        {
            neighbours.Clear();
            for (var other = 0; other < positions.Length; other++)
            {
                if (SquaredDistance(positions[electrode], positions[other]) <= radiusUm * radiusUm)
                    neighbours.Add((short)other);
            }

            neighbourhoods[electrode] = [.. neighbours];
        }

        return neighbourhoods;
    }

    private static double SquaredDistanceToNearest(PointUm[] positions, int electrode)
    {
        var least = double.PositiveInfinity;
        for (var other = 0; other < positions.Length; other++)
        {
            if (other != electrode)
                least = double.MinNative(least, SquaredDistance(positions[electrode], positions[other]));
        }

        return least;
    }

    private static double SquaredDistance(PointUm first, PointUm second)
    {
        var xUm = first.X - second.X;
        var yUm = first.Y - second.Y;
        return (xUm * xUm) + (yUm * yUm);
    }
}
