namespace Rig.Recordings;

/// <summary>Where things are in a recording's folder.</summary>
public sealed record RecordingLayout(string Folder)
{
    internal const string StreamName = "Rig-100.acquisition";

    public string Metadata => Path.Combine(Folder, "recording.json");

    public string Log => Path.Combine(Folder, "log.msgpack");

    public string TextLog => Path.Combine(Folder, "rig.log");

    public string Report => Path.Combine(Folder, "report.html");

    /// <summary>Copies of the rig file, plans and scripts.</summary>
    public string Sources => Path.Combine(Folder, "sources");

    public string Samples => InStream("continuous.dat");

    internal string Structure => Path.Combine(Folder, "experiment1", "recording1", "structure.oebin");

    internal string SampleNumbers => InStream("sample_numbers.npy");

    internal string Timestamps => InStream("timestamps.npy");

    public string Image(string hash) => Path.Combine(Folder, "images", Path.GetFileName(hash) + ".npy");

    private string InStream(string file) =>
        Path.Combine(Folder, "experiment1", "recording1", "continuous", StreamName, file);
}
