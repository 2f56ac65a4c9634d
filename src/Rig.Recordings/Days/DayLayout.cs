namespace Rig.Recordings.Days;

/// <summary>The paths of the files in a day's folder, beside its runs. The files need not exist.</summary>
/// <param name="Folder">The day's folder, in which each run has a folder of its own.</param>
public sealed record DayLayout(string Folder)
{
    internal const string CellsFolderName = "cells";

    /// <summary>The path of <c>day.jsonl</c>, which has one line for each <see cref="DayEntry"/>.</summary>
    public string Journal => Path.Combine(Folder, "day.jsonl");

    /// <summary>The path of the empty file that is locked by whichever process is adding to the day.</summary>
    internal string Lock => Path.Combine(Folder, "day.lock");

    /// <summary>Returns the path of a cell's folder, such as <c>cells/3</c>.</summary>
    public string Cell(int cell) => Path.Combine(Folder, CellsFolderName, $"{cell}");

    /// <summary>Returns the path of the fits that one change added to a cell.</summary>
    internal string Fits(int cell, int change) => Path.Combine(Cell(cell), $"fits-{change}.msgpack");

    /// <summary>Returns the path of a placement's latest units and templates.</summary>
    internal string Units(int cell) => Path.Combine(Cell(cell), "units.msgpack");
}
