using Rig.Core;
using Rig.Core.Files;
using Rig.Models.Fields;
using Rig.Models.Images;

namespace Rig.Cli.Commands;

/// <summary>Reads a lab's table of receptive fields: one Gaussian a row, in the pixels of its images.</summary>
/// <remarks>
/// Columns are found by their headings. A table without headings must have the five numbers of a Gaussian in their
/// usual order, and may have the cell's number before them. Cells that have no numbers are counted from 0.
/// </remarks>
internal static class FieldsFile
{
    private static readonly string[] GaussianHeadings = ["column", "row", "var_column", "covariance", "var_row"];

    /// <summary>Each cell's number and field, in the order of the rows.</summary>
    /// <exception cref="InputException">A column is missing, or a row has a mistake in it.</exception>
    public static List<(int Id, Gaussian2D Field)> Read(string path, PixelGrid grid)
    {
        var table = NumberTable.Read(path, minColumns: GaussianHeadings.Length);
        var (idColumn, gaussianColumns) = FindColumns(table, path);

        var cells = new List<(int Id, Gaussian2D Field)>();
        var usedIds = new HashSet<int>();
        for (var row = 0; row < table.Rows; row++)
        {
            var place = $"{path}:{table.Line(row)}";
            var id = idColumn is null ? row : table[row, idColumn.Value];
            var isWholeFromZero = id >= 0 && id == (int)id;
            if (!isWholeFromZero || usedIds.Contains((int)id))
                throw new InputException(place, $"cell {id} should be a whole number from 0 that no other row has");
            usedIds.Add((int)id);

            var numbers = Array.ConvertAll(gaussianColumns, column => table[row, column]);
            cells.Add(((int)id, ToField(numbers, grid, place)));
        }
        return cells;
    }

    private static (int? IdColumn, int[] GaussianColumns) FindColumns(NumberTable table, string path)
    {
        var extraColumns = table.Columns - GaussianHeadings.Length;
        if (table.Names is null && extraColumns <= 1)
        {
            int? idColumn = extraColumns == 1 ? 0 : null;
            return (idColumn, [.. Enumerable.Range(extraColumns, GaussianHeadings.Length)]);
        }

        var gaussianColumns = Array.ConvertAll(GaussianHeadings, heading => RequireColumn(table, heading, path));
        return (table.Find("cell", "unit"), gaussianColumns);
    }

    private static int RequireColumn(NumberTable table, string heading, string path)
    {
        if (table.Find(heading) is { } column)
            return column;
        throw new InputException(path, $"it has no column '{heading}'; it needs {string.Join(", ", GaussianHeadings)}");
    }

    /// <summary>Makes a field from numbers in the order of <see cref="GaussianHeadings"/>.</summary>
    private static Gaussian2D ToField(double[] numbers, PixelGrid grid, string place)
    {
        var centreColumn = numbers[0];
        var centreRow = numbers[1];
        var columnVariance = numbers[2];
        var covariance = numbers[3];
        var rowVariance = numbers[4];

        var isEllipse = columnVariance > 0 && columnVariance * rowVariance > covariance * covariance;
        if (!isEllipse)
        {
            throw new InputException(
                place,
                "the variances must be above 0, and their product above the covariance squared"
            );
        }
        return grid.Field(centreColumn, centreRow, columnVariance, covariance, rowVariance);
    }
}
