using System.CommandLine;
using Rig.Core.Files;
using Rig.Experiments.Analyses;
using Rig.Experiments.Protocols;
using Rig.Models;
using Rig.Operator.Reports;

namespace Rig.Cli.Commands;

/// <summary>
/// <c>rig fit images</c>: compares the linear-nonlinear (LN) and spatial contrast models of each cell, from a lab's own
/// files of flashed images, spike counts and receptive fields.
/// </summary>
internal sealed class FitImagesCommand(Terminal terminal)
{
    private readonly Option<bool> json = Options.Json();

    private readonly Option<string> images = RequiredFile(
        "--images",
        "A .npy of [image, row, column]: linear light, or Weber contrast if any value is negative."
    );

    private readonly Option<string> counts = RequiredFile(
        "--counts",
        "A .npy of [cell, image, trial] or [cell, image]; "
            + "or text with a row for each cell, or with columns cell, image and count."
    );

    private readonly Option<string> fields = RequiredFile(
        "--fields",
        "A table of each cell's Gaussian in image pixels from 0: column, row, var_column, covariance, var_row."
    );

    private readonly Option<ImageConvention> convention = new("--convention")
    {
        Description = "Whose spatial contrast and output to use; liu by default.",
        HelpName = "liu|karamanlis",
    };

    private readonly Option<string> output = Options.Out(
        "A new folder for fits.json, fits.csv and the figures.",
        required: false
    );

    /// <summary>The command, with its flags and its action.</summary>
    public static Command Create(Terminal terminal) => new FitImagesCommand(terminal).Declare();

    private static Option<string> RequiredFile(string flag, string description) =>
        new(flag) { Description = description, Required = true };

    private static string[] RowOf(CellScore score)
    {
        var whyNoFit = score.LnR2 is null ? score.Reason : "";
        return [$"{score.Cell}", $"{score.LnR2:0.000}", $"{score.ScR2:0.000}", whyNoFit];
    }

    private Command Declare()
    {
        const string description = "Fits the LN and spatial contrast models to responses to flashed images.";
        var command = new Command("images", description) { images, counts, fields, convention, output, json };
        command.SetAction(Execute);
        return command;
    }

    private void Execute(ParseResult line)
    {
        var folder = line.GetValue(output);
        if (folder is not null)
            OutputFile.RequireFreeFolder(folder);

        var findings = new Findings();
        var scores = FitCells(line, findings);

        if (folder is not null)
            FitFiles.Write(folder, findings.Fits, findings.Figures);
        if (line.GetValue(json))
        {
            terminal.PrintJson(new { Cells = scores });
            return;
        }

        string[] headings = ["cell", "LN R²", "spatial contrast R²", ""];
        terminal.PrintTable([headings, .. scores.Select(RowOf)]);
    }

    /// <summary>Reads the files, adds every cell's fits and figures to the findings, and gives the scores.</summary>
    private List<CellScore> FitCells(ParseResult line, Findings findings)
    {
        var stack = ImageStack.Read(line.GetRequiredValue(images));
        var cells = FieldsFile.Read(line.GetRequiredValue(fields), stack.Grid);
        var cellIds = cells.Select(cell => cell.Id).ToArray();
        var countsByCell = new CountsFile(line.GetRequiredValue(counts), cellIds, stack.Contrasts.Length).Read();

        var models = new ImageModelFindings(findings, line.GetValue(convention), responseUnit: "spikes");
        var scores = new List<CellScore>();
        foreach (var (index, cell) in cells.Index())
        {
            var features = stack.FeaturesIn(cell.Field, line.GetValue(convention));
            var fit = models.Add(cell.Id, features, countsByCell[index], start: null, terminal.Interrupted);
            scores.Add(new CellScore(cell.Id, fit.Value?.LnR2.Value, fit.Value?.ScR2.Value, fit.Verdict, fit.Reason));
        }
        models.ShowPopulation();
        return scores;
    }

    /// <summary>
    /// One cell's cross-validated R² under each model, as <c>--json</c> prints it. Both are null if it has no fit.
    /// </summary>
    private sealed record CellScore(int Cell, double? LnR2, double? ScR2, Verdict Verdict, string Reason);
}
