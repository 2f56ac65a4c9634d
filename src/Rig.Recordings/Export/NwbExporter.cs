namespace Rig.Recordings.Export;

/// <summary>Makes <see cref="NwbFile"/> a format of <c>rig export</c>. It has no settings.</summary>
[Exporter("nwb", "One NWB 2 file with the samples, stimuli, trials and units.")]
public sealed record NwbExporter : IExporter
{
    /// <inheritdoc/>
    public void Export(Recording recording, string path, CancellationToken cancel) => NwbFile.Write(recording, path);
}
