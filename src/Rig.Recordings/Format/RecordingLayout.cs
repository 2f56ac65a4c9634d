namespace Rig.Recordings;

/// <summary>The paths of the files in a recording's folder. The files need not exist.</summary>
/// <param name="Folder">The recording's folder, with which every other path begins.</param>
public sealed record RecordingLayout(string Folder)
{
    /// <summary>The folder name of the one Open Ephys stream, in the form <c>processor-id.stream</c>.</summary>
    internal const string StreamName = "Rig-100.acquisition";

    /// <summary>The path of <c>recording.json</c>, which holds the <see cref="RecordingMetadata"/>.</summary>
    public string Metadata => Path.Combine(Folder, "recording.json");

    /// <summary>The path of <c>log.msgpack</c>, which holds the scenes, frames, spikes, fits and notes.</summary>
    public string Log => Path.Combine(Folder, "log.msgpack");

    /// <summary>The path of <c>rig.log</c>, which gives the main events of the run as plain text.</summary>
    public string TextLog => Path.Combine(Folder, "rig.log");

    /// <summary>The path of <c>report.html</c>, which shows the run's results in a browser.</summary>
    public string Report => Path.Combine(Folder, "report.html");

    /// <summary>The path of the folder that holds copies of the rig file, plans and scripts.</summary>
    public string Sources => Path.Combine(Folder, "sources");

    /// <summary>
    /// The path of <c>continuous.dat</c>, which holds the raw samples as little-endian int16, with one row of all
    /// channels for each sample.
    /// </summary>
    public string Samples => Path.Combine(StreamFolder, "continuous.dat");

    /// <summary>The path of the file that describes the raw samples to readers of Open Ephys files.</summary>
    internal string Structure => Path.Combine(OpenEphysFolder, "structure.oebin");

    /// <summary>The path of the file that gives each sample's index on the device's clock.</summary>
    internal string SampleNumbers => Path.Combine(StreamFolder, "sample_numbers.npy");

    /// <summary>The path of the file that gives each sample's time on the device's clock, in seconds.</summary>
    internal string Timestamps => Path.Combine(StreamFolder, "timestamps.npy");

    /// <summary>The path of the folder that holds the raw samples and their times.</summary>
    internal string StreamFolder => Path.Combine(OpenEphysFolder, "continuous", StreamName);

    /// <summary>The path of the folder in which readers of Open Ephys files look for events.</summary>
    internal string EventsFolder => Path.Combine(OpenEphysFolder, "events", StreamName, "TTL");

    private string OpenEphysFolder => Path.Combine(Folder, "experiment1", "recording1");

    /// <summary>Returns the path of the stored copy of an image or movie.</summary>
    /// <param name="hash">The hash of its content, by which scenes name it. Any folders in it are ignored.</param>
    public string Image(string hash) => Path.Combine(Folder, "images", Path.GetFileName(hash) + ".npy");
}
