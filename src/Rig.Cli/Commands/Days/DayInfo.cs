using Rig.Core.Settings;
using Rig.Recordings;
using Rig.Recordings.Days;
using Rig.Recordings.Log;
using Rig.Recordings.Results;

namespace Rig.Cli.Commands;

/// <summary>Prints a day or a cell as a tree of animals, preparations, cells, groups and runs.</summary>
/// <param name="part">The day or the cell. A cell also gets its latest fits.</param>
/// <param name="terminal">Where it goes.</param>
internal sealed class DayInfo(DayPart part, Terminal terminal)
{
    /// <summary>How many of a fit's numbers a line has. The JSON has them all.</summary>
    private const int MostNumbersShown = 4;

    private List<Animal> Animals => [.. ByLabel(part.Cells, labels => labels.Animal).Select(AnimalOf)];

    /// <summary>Prints it, as one JSON document or as text.</summary>
    public void Print(bool json)
    {
        if (json)
            terminal.PrintJson(Document());
        else
            PrintText();
    }

    private static IEnumerable<List<DayCell>> ByLabel(IEnumerable<DayCell> cells, Func<Specimen, string> labelOf) =>
        cells
            .GroupBy(cell => labelOf(cell.Labels).Trim(), StringComparer.OrdinalIgnoreCase)
            .Select(same => same.ToList());

    private static Animal AnimalOf(List<DayCell> cells)
    {
        var species = cells.Select(cell => cell.Labels.Species).FirstOrDefault(label => label.Length > 0) ?? "";
        return new Animal(cells[0].Labels.Animal, species, [.. ByLabel(cells, labels => labels.Preparation)]);
    }

    /// <summary>A run that spans groups is under each of them.</summary>
    private static IEnumerable<DayRun> RunsIn(DayCell cell, string group) =>
        cell.Runs.Where(run => run.Groups.Contains(group));

    private static string LabelText(string label) => label.Length > 0 ? OneLine(label) : "(no label)";

    private static string OneLine(string text) => string.Concat(text.Select(c => char.IsControl(c) ? ' ' : c));

    private static object ForJson(DayRun run) =>
        new
        {
            run.Name,
            run.Folder,
            run.What,
            run.Started,
            run.Seconds,
            run.Epochs,
            run.Groups,
            Complete = run.IsComplete,
            run.Outcome,
            run.LostSamples,
            run.HasUnitsOfCell,
        };

    private static object ForJson(CellFit latest) =>
        new
        {
            latest.Fit.Unit,
            latest.Fit.Model,
            latest.Fit.Group,
            latest.Fit.Verdict,
            latest.Fit.Reason,
            latest.Fit.Values,
            latest.Fit.Errors,
            latest.Run,
            latest.Fit.Step,
            latest.Setting.Protocol,
            latest.Setting.Background,
            latest.Setting.Filters,
            latest.Setting.Amplifier,
            latest.HasUnitsOfCell,
            Outdated = latest.Setting.IsOutdated,
        };

    private static IEnumerable<CellFit> FitsInOrder(DayCell cell) =>
        CellFit
            .LatestOf(cell)
            .GroupBy(fit => (fit.Fit.Unit, fit.Kind))
            .OrderBy(kind => kind.Key.Unit)
            .SelectMany(kind => kind);

    private static string NumbersText(FitRecord fit)
    {
        string NumberText(KeyValuePair<string, double> number) =>
            fit.Errors.TryGetValue(number.Key, out var error)
                ? $"{number.Key} {number.Value:G4} ± {error:G3}"
                : $"{number.Key} {number.Value:G4}";

        var numbers = string.Join(", ", fit.Values.Take(MostNumbersShown).Select(NumberText));
        var more = fit.Values.Count > MostNumbersShown ? ", …" : "";
        return string.Join("; ", new[] { numbers + more, fit.Reason }.Where(text => text.Length > 0));
    }

    private static string[] RowOf(CellFit latest)
    {
        var fit = latest.Fit;
        var unit = latest.HasUnitsOfCell ? $"{fit.Unit}" : $"{fit.Unit} of {latest.Run}";
        var verdict = latest.Setting.IsOutdated ? $"{fit.Verdict} (OUTDATED)" : fit.Verdict;
        return [unit, fit.Model, OneLine(fit.Group), latest.Setting.Conditions, verdict, NumbersText(fit)];
    }

    private object Document() =>
        new
        {
            part.Day.Files.Folder,
            Complete = part.Problems.Count == 0 && part.Runs.All(run => run.IsComplete),
            Animals = Animals.Select(ForJson),
            Timeline = part.Timeline.Select(ForJson),
            part.Problems,
        };

    private object ForJson(Animal animal) =>
        new
        {
            animal.Label,
            animal.Species,
            Preparations = animal.Preparations.Select(cells => new
            {
                Label = cells[0].Labels.Preparation,
                Cells = cells.Select(ForJson),
            }),
        };

    private object ForJson(DayCell cell) =>
        new
        {
            Label = cell.Labels.Cell,
            cell.Number,
            cell.Started,
            Centre = cell.Centre is { } centre ? new PlaceSummary(centre.X, centre.Y) : null,
            Field = CellField.Of(CellFit.LatestOf(cell)),
            Faults = part.FaultCountOf(cell),
            Groups = cell.Groups.Select(group => new { Label = group, Runs = RunsIn(cell, group).Select(ForJson) }),
            Fits = part.IsOneCell ? FitsInOrder(cell).Select(ForJson) : null,
        };

    private object ForJson(DayEvent seen) =>
        new
        {
            seen.Time,
            Cell = part.NameOf(seen.Cell),
            CellNumber = seen.Cell,
            Kind = seen.About,
            seen.Text,
            seen.Run,
        };

    private void PrintText()
    {
        var runs = part.Runs.ToList();
        var finishedCount = runs.Count(run => run.IsComplete);
        terminal.Print($"Day {part.DayName}: {finishedCount} of {runs.Count} runs finished");
        foreach (var animal in Animals)
        {
            var species = animal.Species.Length > 0 ? $", {OneLine(animal.Species)}" : "";
            terminal.Print($"Animal {LabelText(animal.Label)}{species}");
            foreach (var cells in animal.Preparations)
            {
                terminal.Print($"  Preparation {LabelText(cells[0].Labels.Preparation)}");
                cells.ForEach(PrintCell);
            }
        }

        var events = part.Timeline.Select(RowOf).ToList();
        if (events.Count > 0)
        {
            terminal.Print();
            terminal.PrintTable([
                ["Time", "Cell", "Kind", "What happened"],
                .. events,
            ]);
        }

        var fits = part.IsOneCell ? FitsInOrder(part.Cells[0]).Select(RowOf).ToList() : [];
        if (fits.Count > 0)
        {
            terminal.Print();
            terminal.PrintTable([
                ["Unit", "Model", "Group", "Conditions", "Verdict", "Latest fit"],
                .. fits,
            ]);
        }
    }

    private void PrintCell(DayCell cell)
    {
        var centre = cell.Centre is { } place ? $", centre ({place.X:0.0}, {place.Y:0.0}) µm" : "";
        var began = $"from {cell.Started:yyyy-MM-dd HH:mm}";
        terminal.Print($"    Cell {LabelText(cell.Labels.Cell)} (#{cell.Number}), {began}{centre}");
        foreach (var group in cell.Groups)
        {
            terminal.Print(group.Length > 0 ? $"      Group {OneLine(group)}" : "      No group");
            terminal.PrintTable(RunsIn(cell, group).Select(RowOf));
        }
    }

    private static string[] RowOf(DayRun run)
    {
        var losses = run.LostSamples > 0 ? $" {run.LostSamples} samples were lost." : "";
        return [$"        {OneLine(run.Name)}", run.What, $"{run.Seconds:0.0} s", OneLine(run.Outcome) + losses];
    }

    private string[] RowOf(DayEvent seen) =>
        [
            $"{seen.Time:HH:mm:ss}",
            OneLine(part.NameOf(seen.Cell)),
            Parameter.Word(seen.About.ToString()),
            OneLine(seen.Text),
        ];

    /// <summary>An animal, with the cells of each of its preparations.</summary>
    private sealed record Animal(string Label, string Species, List<List<DayCell>> Preparations);
}
