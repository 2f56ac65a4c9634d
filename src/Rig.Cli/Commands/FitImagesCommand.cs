using System.CommandLine;
using Rig.Core;
using Rig.Core.Files;
using Rig.Experiments.Analyses;
using Rig.Experiments.Protocols;
using Rig.Models.Fields;
using Rig.Models.Images;
using Rig.Operator.Reports;

namespace Rig.Cli.Commands;

internal static class FitImagesCommand
{
    public static Command Create(Terminal terminal)
    {
        var images = Input(
            "--images",
            "A .npy of [image, row, column]: linear light, or Weber contrast if any value is negative."
        );
        var counts = Input(
            "--counts",
            "A .npy of [cell, image, trial] or [cell, image]; or text with a row for each cell, or with columns cell, image and count."
        );
        var fields = Input(
            "--fields",
            "A table of each cell's Gaussian in image pixels from 0: column, row, var_column, covariance, var_row."
        );
        var convention = new Option<ImageConvention>("--convention")
        {
            Description = "Whose spatial contrast and output to use; liu by default.",
            HelpName = "liu|karamanlis",
        };
        var (output, json) = (
            Options.Out("A new folder for fits.json, fits.csv and the figures.", required: false),
            Options.Json()
        );
        var command = new Command("images", "Fits the LN and spatial contrast models to responses to flashed images.")
        {
            images,
            counts,
            fields,
            convention,
            output,
            json,
        };
        command.SetAction(line =>
        {
            var (target, whose) = (line.GetValue(output), line.GetValue(convention));
            if (target is not null)
                OutputFile.RequireFreeFolder(target);
            var (contrasts, grid) = ReadImages(line.GetRequiredValue(images));
            var cells = ReadFields(line.GetRequiredValue(fields), grid);
            var trials = ReadCounts(
                line.GetRequiredValue(counts),
                [.. cells.Select(cell => cell.Id)],
                contrasts.Length
            );
            var findings = new Findings();
            var models = new ImageModelFindings(findings, whose, "spikes");
            var scores = cells
                .Select(
                    (cell, i) =>
                    {
                        var weights =
                            whose == ImageConvention.Liu
                                ? FieldWeights.Liu(cell.Field, grid)
                                : FieldWeights.Karamanlis(cell.Field, grid);
                        var features = weights is null
                            ? null
                            : Array.ConvertAll(contrasts, image => weights.Features(image));
                        var score = models.Add(cell.Id, features, trials[i], null, terminal.Interrupted);
                        return new
                        {
                            Cell = cell.Id,
                            LnR2 = score.Value?.LnR2.Value,
                            ScR2 = score.Value?.ScR2.Value,
                            score.Verdict,
                            score.Reason,
                        };
                    }
                )
                .ToList();
            models.ShowPopulation();
            if (target is not null)
                FitFiles.Write(target, findings.Fits, findings.Figures);
            if (line.GetValue(json))
                terminal.PrintJson(new { Cells = scores });
            else
                terminal.PrintTable([
                    ["cell", "LN R²", "spatial contrast R²", ""],
                    .. scores.Select(s =>
                        new[] { $"{s.Cell}", $"{s.LnR2:0.000}", $"{s.ScR2:0.000}", s.LnR2 is null ? s.Reason : "" }
                    ),
                ]);
        });
        return command;
    }

    private static Option<string> Input(string name, string description) =>
        new(name) { Description = description, Required = true };

    private static (float[][] Contrasts, PixelGrid Grid) ReadImages(string path)
    {
        var (values, shape) = Npy.Read<float>(path);
        if (shape is not [> 0, > 0, > 0])
            throw new InputException(
                path,
                $"its shape is [{string.Join(", ", shape)}]; it should be [image, row, column]"
            );
        var isLight = Array.TrueForAll(values, value => value >= 0);
        float[][] images = [.. values.Chunk(shape[1] * shape[2])];
        foreach (var (index, image) in images.Index())
        {
            var mean = image.Average();
            if (!float.IsFinite(mean) || (isLight && mean == 0))
                throw new InputException(
                    path,
                    $"image {index} {(mean == 0 ? "is black, so it has no Weber contrast" : "holds values that are not numbers")}"
                );
            for (var i = 0; i < image.Length && isLight; i++)
                image[i] = (image[i] / mean) - 1;
        }
        // No result here depends on the size of a pixel.
        return (images, new PixelGrid(shape[2], shape[1], UmPerPixel: 1));
    }

    private static List<(int Id, Gaussian2D Field)> ReadFields(string path, PixelGrid grid)
    {
        var table = NumberTable.Read(path, minColumns: 5);
        string[] names = ["column", "row", "var_column", "covariance", "var_row"];
        int[] columns =
        [
            .. names.Select(
                (name, i) =>
                    table.Names is null && table.Columns <= 6
                        ? table.Columns - 5 + i
                        : table.Find(name)
                            ?? throw new InputException(
                                path,
                                $"it has no column '{name}'; it needs {string.Join(", ", names)}"
                            )
            ),
        ];
        var idColumn = table is { Names: null, Columns: 6 } ? 0 : table.Find("cell", "unit");
        var (cells, seen) = (new List<(int, Gaussian2D)>(), new HashSet<int>());
        for (var row = 0; row < table.Rows; row++)
        {
            var (p, place) = (Array.ConvertAll(columns, column => table[row, column]), $"{path}:{table.Line(row)}");
            var id = idColumn is { } at ? table[row, at] : row;
            if (id < 0 || id != (int)id || !seen.Add((int)id))
                throw new InputException(place, $"cell {id} should be a whole number from 0 that no other row has");
            if (!(p[2] > 0 && p[2] * p[4] > p[3] * p[3]))
                throw new InputException(
                    place,
                    "the variances must be above 0, and their product above the covariance squared"
                );
            cells.Add(((int)id, grid.Field(p[0], p[1], p[2], p[3], p[4])));
        }
        return cells;
    }

    /// <summary>By cell, image and trial.</summary>
    private static double[][][] ReadCounts(string path, int[] cells, int images)
    {
        var expected = $"there are {cells.Length} fields and {images} images";
        if (InputFile.HasExtension(path, ".npy"))
        {
            var (values, shape) = Npy.Read<double>(path);
            if (shape.Length is not (2 or 3) || shape[0] != cells.Length || shape[1] != images || values.Length == 0)
                throw new InputException(
                    path,
                    $"its shape is [{string.Join(", ", shape)}]; it should be [cell, image, trial], and {expected}"
                );
            var trials = values.Length / cells.Length / images;
            return Array.FindIndex(values, value => !double.IsFinite(value)) is >= 0 and var bad
                ? throw new InputException(
                    path,
                    $"a count of cell {cells[bad / trials / images]}, image {bad / trials % images} is not a number"
                )
                : [.. values.Chunk(trials).Chunk(images)];
        }
        var table = NumberTable.Read(path);
        var rows = Enumerable.Range(0, table.Rows);
        if (
            (table.Find("cell", "unit"), table.Find("image"), table.Find("count", "spikes")) is
            ({ } cellAt, { } imageAt, { } countAt)
        )
        {
            var known = cells.Select(cell => (double)cell).ToHashSet();
            var byKey = rows.ToLookup(
                row =>
                    (table[row, cellAt], table[row, imageAt]) is var (cell, image)
                    && known.Contains(cell)
                    && image >= 0
                    && image < images
                    && double.IsInteger(image)
                        ? ((int)cell, (int)image)
                        : throw new InputException(
                            $"{path}:{table.Line(row)}",
                            $"there is no such cell or image; {expected}, counted from 0"
                        ),
                row => table[row, countAt]
            );
            return
            [
                .. cells.Select(cell =>
                    Enumerable
                        .Range(0, images)
                        .Select(image =>
                            byKey.Contains((cell, image))
                                ? byKey[(cell, image)].ToArray()
                                : throw new InputException(path, $"cell {cell} has no count for image {image}")
                        )
                        .ToArray()
                ),
            ];
        }
        if (table.Rows == cells.Length && table.Columns == images)
            return [.. rows.Select(row => table.Row(row).Chunk(1).ToArray())];
        return table.Rows == (long)cells.Length * images
            ? [.. rows.Select(table.Row).Chunk(images)]
            : throw new InputException(
                path,
                $"it has {table.Rows} rows of {table.Columns} counts, but {expected}; give a row for each cell, or for each cell and image"
            );
    }
}
