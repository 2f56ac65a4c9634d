namespace Rig.Recordings.Export;

/// <summary>
/// Makes <see cref="TableFiles"/> and <see cref="FitTable"/> a format of <c>rig export</c>. It has no settings.
/// </summary>
[Exporter("tables", "A folder of CSV and .npy tables of trials, spikes, frames, noise and fits.")]
public sealed record TablesExporter : IExporter
{
    /// <inheritdoc/>
    public void Export(Recording recording, string path, CancellationToken cancel)
    {
        TableFiles.Write(recording, path);
        FitTable.Write(Path.Combine(path, "fits.csv"), recording.Fits);
    }
}
