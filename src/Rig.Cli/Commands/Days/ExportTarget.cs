using Rig.Core;
using Rig.Core.Files;
using Rig.Recordings.Export;

namespace Rig.Cli.Commands;

/// <summary>One thing that <c>rig export</c> is asked to write.</summary>
/// <param name="Format">The exporter's name, which is also the extension of each run's file.</param>
/// <param name="Exporter">Writes one run.</param>
/// <param name="Place">The file or folder of a run; for a day or a cell, the folder that gets one for each run.</param>
internal sealed record ExportTarget(string Format, IExporter Exporter, string Place)
{
    /// <summary>Whether it is a folder of tables.</summary>
    public bool IsTables => Exporter is TablesExporter;

    private string FullPath => Path.TrimEndingDirectorySeparator(Path.GetFullPath(Place));

    /// <summary>Refuses targets that are taken, cannot be made or are in each other's way. It writes nothing.</summary>
    /// <param name="targets">All that one command is to write.</param>
    /// <param name="areFolders">Each is to be a folder with something for each run.</param>
    /// <exception cref="InputException">One of them cannot be used.</exception>
    public static void RequireUsable(IReadOnlyList<ExportTarget> targets, bool areFolders)
    {
        foreach (var (index, target) in targets.Index())
        {
            if (target.Place.Trim().Length == 0)
                throw new InputException("export", $"the path for {target.Format} is empty");
            if (areFolders || target.IsTables)
                OutputFile.RequireFreeFolder(target.Place);
            else
                OutputFile.RequireFree(target.Place);
            target.RequireFoldersAbove();

            // A run's tables are written first, so its other files may go among them.
            foreach (var earlier in targets.Take(index))
            {
                var mayBeInside = !areFolders && earlier.IsTables;
                if (earlier.IsAtOrInside(target) || (target.IsAtOrInside(earlier) && !mayBeInside))
                    throw new InputException(target.Place, $"it is in the way of {earlier.Place}; choose another name");
            }
        }
    }

    /// <summary>Where one run of a day goes.</summary>
    /// <param name="safeName">The run's name, as <see cref="SafeNames.OfRuns"/> gives it.</param>
    public string PathOfRun(string safeName) =>
        Path.Combine(Place, IsTables ? safeName : $"{safeName}.{SafeNames.Of(Format)}");

    private bool IsAtOrInside(ExportTarget other) =>
        FullPath == other.FullPath
        || FullPath.StartsWith(other.FullPath + Path.DirectorySeparatorChar, StringComparison.Ordinal);

    private void RequireFoldersAbove()
    {
        for (var folder = Directory.GetParent(FullPath); folder is not null; folder = folder.Parent)
        {
            if (File.Exists(folder.FullName))
                throw new InputException(Place, $"it cannot be created, since {folder.FullName} is a file");
        }
    }
}
