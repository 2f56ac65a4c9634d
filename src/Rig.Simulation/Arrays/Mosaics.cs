using Rig.Core;
using Rig.Core.Generators;
using Rig.Simulation.Retina;

namespace Rig.Simulation.Arrays;

/// <summary>Lays out the somata of realistic tissue, without regard to the electrodes.</summary>
/// <remarks>
/// Each type has a hexagonal lattice of its own, turned and shifted at random, whose points are then jittered. Cells of
/// one type thus keep their distance, while those of different types may lie anywhere. A type's spacing is in
/// proportion to its fields. With the default four types, neighbouring fields meet at about their 1σ contours.
/// </remarks>
internal static class Mosaics
{
    // All types together. This gives as many units as were sorted from a real patch of retina.
    private const double CellsPerUm2 = 460e-6;
    private const double JitterInSpacings = 0.15;
    private static readonly double RowPitch = Math.Sqrt(3) / 2;

    /// <summary>Fills a disc around the origin with an ON and an OFF mosaic of each kind.</summary>
    public static List<(PointUm Soma, CellType Type)> Draw(
        IReadOnlyList<CellKind> kinds,
        double radiusUm,
        SeededRandom random
    )
    {
        var types = CellType.Deal(kinds, count: 2 * kinds.Count, random);
        var cellsPerSquareSpacing = types.Sum(type => 1 / (RowPitch * type.DiameterScale * type.DiameterScale));
        var typicalSpacingUm = Math.Sqrt(cellsPerSquareSpacing / CellsPerUm2);

        var cells = new List<(PointUm, CellType)>();
        foreach (var type in types)
        {
            foreach (var soma in Lattice(typicalSpacingUm * type.DiameterScale, radiusUm, random))
                cells.Add((soma, type));
        }
        return cells;
    }

    private static IEnumerable<PointUm> Lattice(double spacingUm, double radiusUm, SeededRandom random)
    {
        var (sin, cos) = Math.SinCos(random.Uniform(low: 0, high: Math.Tau));
        var columnShift = random.Uniform();
        var rowShift = random.Uniform(low: 0, high: 2);
        var reach = (int)(radiusUm / (RowPitch * spacingUm)) + 3;
        for (var row = -reach; row <= reach; row++)
        {
            var stagger = int.IsOddInteger(row) ? 0.5 : 0;
            for (var column = -reach; column <= reach; column++)
            {
                var x = spacingUm * (column + stagger + columnShift + (JitterInSpacings * random.Gaussian()));
                var y = spacingUm * ((RowPitch * (row + rowShift)) + (JitterInSpacings * random.Gaussian()));
                if (double.Hypot(x, y) <= radiusUm)
                    yield return new PointUm((x * cos) - (y * sin), (x * sin) + (y * cos));
            }
        }
    }
}
