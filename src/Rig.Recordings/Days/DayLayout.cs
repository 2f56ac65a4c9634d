namespace Rig.Recordings.Days;

/// <summary>The paths of the files in a day's folder, beside its runs. The files need not exist.</summary>
/// <remarks>They are all files, so that a program can take every folder beside them for a run.</remarks>
/// <param name="Folder">The day's folder, in which each run has a folder of its own.</param>
public sealed record DayLayout(string Folder)
{
    /// <summary>The path of <c>day.jsonl</c>, which has one line for each <see cref="DayEntry"/>.</summary>
    public string Journal => Path.Combine(Folder, "day.jsonl");

    /// <summary>The path of the empty file that is locked by whichever process is adding to the day.</summary>
    internal string Lock => Path.Combine(Folder, "day.lock");

    /// <summary>Returns the path of a cell's fits, such as <c>cell-3.fits</c>.</summary>
    public string Fits(int cell) => Path.Combine(Folder, $"cell-{cell}.fits");

    /// <summary>Returns the path of a placement's latest units and templates, such as <c>cell-3.units</c>.</summary>
    public string Units(int cell) => Path.Combine(Folder, $"cell-{cell}.units");
}
