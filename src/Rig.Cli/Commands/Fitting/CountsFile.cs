using Rig.Core;
using Rig.Core.Files;

namespace Rig.Cli.Commands;

/// <summary>Reads a lab's spike counts for flashed images.</summary>
/// <remarks>
/// A <c>.npy</c> file is an array of [cell, image, trial] or [cell, image]. A text file can have three layouts, which
/// are tried in this order: a row for each trial, under the headings cell, image and count; a row for each cell, with a
/// column for each image; or a row for each cell and image, with a column for each trial. Where cells are not named,
/// they are in the order of their receptive fields.
/// </remarks>
/// <param name="path">The file.</param>
/// <param name="cellIds">The cells' numbers, in the order of their receptive fields.</param>
/// <param name="imageCount">The number of images that were flashed.</param>
internal sealed class CountsFile(string path, int[] cellIds, int imageCount)
{
    private string ExpectedSize => $"there are {cellIds.Length} fields and {imageCount} images";

    /// <summary>The counts as [cell][image][trial], with the cells in the order of their fields.</summary>
    /// <exception cref="InputException">The file does not have counts for just those cells and images.</exception>
    public double[][][] Read() => InputFile.HasExtension(path, ".npy") ? ReadNpy() : ReadText();

    private double[][][] ReadNpy()
    {
        var (counts, shape) = Npy.Read<double>(path);
        var hasRightShape = shape.Length is 2 or 3 && shape[0] == cellIds.Length && shape[1] == imageCount;
        if (!hasRightShape || counts.Length == 0)
        {
            throw new InputException(
                path,
                $"its shape is [{string.Join(", ", shape)}]; it should be [cell, image, trial], and {ExpectedSize}"
            );
        }

        var trialCount = counts.Length / cellIds.Length / imageCount;
        var badIndex = Array.FindIndex(counts, count => !double.IsFinite(count));
        if (badIndex >= 0)
        {
            var (cell, image) = Math.DivRem(badIndex / trialCount, imageCount);
            throw new InputException(path, $"a count of cell {cellIds[cell]}, image {image} is not a number");
        }
        return [.. counts.Chunk(trialCount).Chunk(imageCount)];
    }

    private double[][][] ReadText()
    {
        var table = NumberTable.Read(path);
        if (FindTrialColumns(table) is { } columns)
            return ReadRowPerTrial(table, columns);

        var rows = Enumerable.Range(0, table.Rows).Select(table.Row);
        var hasRowPerCell = table.Rows == cellIds.Length && table.Columns == imageCount;
        if (hasRowPerCell)
            return [.. rows.Select(AsSingleTrials)];

        var hasRowPerCellAndImage = table.Rows == (long)cellIds.Length * imageCount;
        if (hasRowPerCellAndImage)
            return [.. rows.Chunk(imageCount)];

        throw new InputException(
            path,
            $"it has {table.Rows} rows of {table.Columns} counts, but {ExpectedSize}; "
                + "give a row for each cell, or for each cell and image"
        );
    }

    private static double[][] AsSingleTrials(double[] countByImage) =>
        Array.ConvertAll(countByImage, count => new[] { count });

    private static TrialColumns? FindTrialColumns(NumberTable table)
    {
        var cell = table.Find("cell", "unit");
        var image = table.Find("image");
        var count = table.Find("count", "spikes");
        if (cell is null || image is null || count is null)
            return null;
        return new TrialColumns(cell.Value, image.Value, count.Value);
    }

    private double[][][] ReadRowPerTrial(NumberTable table, TrialColumns columns)
    {
        var knownCells = cellIds.Select(id => (double)id).ToHashSet();
        var trials = new List<Trial>();
        for (var row = 0; row < table.Rows; row++)
        {
            var cell = table[row, columns.Cell];
            var image = table[row, columns.Image];
            var isKnownImage = double.IsInteger(image) && image >= 0 && image < imageCount;
            if (!knownCells.Contains(cell) || !isKnownImage)
            {
                throw new InputException(
                    $"{path}:{table.Line(row)}",
                    $"there is no such cell or image; {ExpectedSize}, counted from 0"
                );
            }
            trials.Add(new Trial((int)cell, (int)image, table[row, columns.Count]));
        }

        var trialsByCell = trials.ToLookup(trial => trial.Cell);
        return Array.ConvertAll(cellIds, cell => GroupByImage(cell, trialsByCell[cell]));
    }

    private double[][] GroupByImage(int cell, IEnumerable<Trial> trials)
    {
        var countsByImage = trials.ToLookup(trial => trial.Image, trial => trial.Count);
        var counts = new double[imageCount][];
        for (var image = 0; image < imageCount; image++)
        {
            if (!countsByImage.Contains(image))
                throw new InputException(path, $"cell {cell} has no count for image {image}");
            counts[image] = [.. countsByImage[image]];
        }
        return counts;
    }

    /// <summary>The indices of the columns in a table that has a row for each trial.</summary>
    private sealed record TrialColumns(int Cell, int Image, int Count);

    /// <summary>One cell's spike count for one flash of one image.</summary>
    private readonly record struct Trial(int Cell, int Image, double Count);
}
