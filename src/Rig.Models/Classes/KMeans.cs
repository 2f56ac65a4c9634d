using System.Numerics;
using Rig.Core.Generators;

namespace Rig.Models.Classes;

/// <summary>Divides points in a plane into a given number of clusters.</summary>
/// <remarks>
/// This is Lloyd's algorithm: each point joins the nearest centre, each centre moves to the mean of its points, and
/// the two steps repeat until no point changes cluster. The result depends on the starting centres, so several sets are
/// drawn by the k-means++ rule, and the tightest clustering is kept.
/// </remarks>
internal static class KMeans
{
    private const int Starts = 20;
    private const int MaxSteps = 100;

    /// <summary>The clustering with the least scatter among those found from several random starts.</summary>
    public static Clustering Cluster(
        Vector2[] points,
        int clusters,
        SeededRandom random,
        CancellationToken cancellation
    )
    {
        var attempts = new List<Clustering>();
        for (var start = 0; start < Starts; start++)
        {
            var centres = DrawStartingCentres(points, clusters, random);
            attempts.Add(Refine(points, centres, cancellation));
        }
        return attempts.MinBy(attempt => attempt.Scatter)!;
    }

    private static List<Vector2> DrawStartingCentres(Vector2[] points, int clusters, SeededRandom random)
    {
        var first = random.Below(points.Length);
        List<Vector2> centres = [points[first]];
        while (centres.Count < clusters)
            centres.Add(DrawDistantPoint(points, centres, random));
        return centres;
    }

    /// <summary>
    /// Draws a point with a probability in proportion to its squared distance from the nearest centre.
    /// </summary>
    private static Vector2 DrawDistantPoint(Vector2[] points, List<Vector2> centres, SeededRandom random)
    {
        // If each weight is divided by its own exponential random number, then the chance that a given one comes out
        // largest is in proportion to its weight.
        var chosen = points[0];
        var largestScore = double.NegativeInfinity;
        foreach (var point in points)
        {
            var divisor = random.Exponential();
            var score = SquaredDistanceToNearest(centres, point) / divisor;
            if (score > largestScore)
            {
                chosen = point;
                largestScore = score;
            }
        }
        return chosen;
    }

    private static Clustering Refine(Vector2[] points, List<Vector2> centres, CancellationToken cancellation)
    {
        int[] labels = [];
        for (var step = 0; step < MaxSteps; step++)
        {
            cancellation.ThrowIfCancellationRequested();
            var newLabels = Array.ConvertAll(points, point => IndexOfNearest(centres, point));
            if (newLabels.SequenceEqual(labels))
                break;

            labels = newLabels;
            MoveCentresToMeans(centres, points, labels);
        }

        var scatter = points.Sum(point => SquaredDistanceToNearest(centres, point));
        return new Clustering(labels, scatter);
    }

    /// <summary>Moves each centre to the mean of its points. A centre that has none stays where it is.</summary>
    private static void MoveCentresToMeans(List<Vector2> centres, Vector2[] points, int[] labels)
    {
        var sums = new Vector2[centres.Count];
        var counts = new int[centres.Count];
        for (var i = 0; i < points.Length; i++)
        {
            sums[labels[i]] += points[i];
            counts[labels[i]]++;
        }

        for (var label = 0; label < centres.Count; label++)
        {
            if (counts[label] > 0)
                centres[label] = sums[label] / counts[label];
        }
    }

    private static float SquaredDistanceToNearest(List<Vector2> centres, Vector2 point) =>
        Vector2.DistanceSquared(point, centres[IndexOfNearest(centres, point)]);

    private static int IndexOfNearest(List<Vector2> centres, Vector2 point)
    {
        var nearest = 0;
        for (var i = 1; i < centres.Count; i++)
        {
            if (Vector2.DistanceSquared(point, centres[i]) < Vector2.DistanceSquared(point, centres[nearest]))
                nearest = i;
        }
        return nearest;
    }

    /// <summary>A division of points into clusters.</summary>
    /// <param name="Labels">The cluster of each point, counted from 0 in no particular order.</param>
    /// <param name="Scatter">The sum of the squared distances from the points to the centres of their clusters.</param>
    public sealed record Clustering(int[] Labels, double Scatter);
}
