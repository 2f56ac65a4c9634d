namespace Rig.Recordings.Export;

/// <summary>
/// Writes a recording in some other format. Its settings are the parameters of the record that implements it.
/// </summary>
public interface IExporter
{
    /// <summary>Writes the recording.</summary>
    /// <param name="recording">What to write.</param>
    /// <param name="path">
    /// The file or folder to make. <c>rig export</c> has checked that there is nothing there.
    /// </param>
    /// <param name="cancel">Set if the user gives up.</param>
    void Export(Recording recording, string path, CancellationToken cancel);
}
