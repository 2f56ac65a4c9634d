using Rig.Core.Files;
using Rig.Experiments.Calibration;
using Rig.Operator.Figures;
using Rig.Stimuli.Calibration;

namespace Rig.Cli.Commands;

/// <summary>A gamma calibration that has been written to a file, with its plot beside it.</summary>
/// <param name="TablePath">The calibration's JSON file, for a rig file to name.</param>
/// <param name="PlotPath">The PNG file of its plot.</param>
/// <param name="Table">What the JSON file holds.</param>
/// <param name="Curves">The curves that it was made from, with their readings.</param>
internal sealed record SavedGamma(string TablePath, string PlotPath, GammaTable Table, IReadOnlyList<GammaCurve> Curves)
{
    /// <summary>Writes the calibration and its plot. Neither overwrites a file.</summary>
    public static SavedGamma Write(string tablePath, GammaMeasurement measurement, DateTimeOffset measured)
    {
        var curves = measurement.Curves;
        var table = new GammaTable
        {
            Measured = measured,
            Source = measurement.Source,
            CheckErrorPercent = curves.Max(curve => curve.CheckErrorPercent),
            Light = [.. curves.Select(curve => curve.Light)],
        };
        JsonFile.Write(tablePath, table);

        var plotPath = OutputFile.FirstFree(Path.ChangeExtension(tablePath, ".png"));
        var png = FigurePainter.Png(GammaFigures.Of(curves), FigureTheme.Light, scale: 2);
        OutputFile.WriteBytes(plotPath, png);
        return new SavedGamma(tablePath, plotPath, table, curves);
    }

    /// <summary>Prints the result for a program, with the drive level for each of 256 even steps of light.</summary>
    public void PrintJson(Terminal terminal) =>
        terminal.PrintJson(
            new
            {
                File = TablePath,
                Plot = PlotPath,
                Table.Measured,
                Table.CheckErrorPercent,
                Notes = GammaNotes.For(Curves),
                Drive = Table.Inverse(),
                DriveByChannel = Curves.Select(curve => curve.Inverse()),
            }
        );

    /// <summary>Prints where the files are, how good the calibration is, and how to use it.</summary>
    public void PrintText(Terminal terminal)
    {
        terminal.Print($"Saved {TablePath} and {PlotPath}, from {Table.Source}.");
        if (Table.CheckErrorPercent is { } errorPercent)
            terminal.Print($"A second sweep finds it linear within {errorPercent:0.00}% of full light.");
        else
            terminal.Print("There is no second sweep to check it with.");

        foreach (var note in GammaNotes.For(Curves))
            terminal.Print($"Note: {note}");
        terminal.Print("To use it, name it as gamma under [display] in the rig file.");
    }
}
