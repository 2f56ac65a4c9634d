namespace Rig.Tests.Support;

/// <summary>The disk under one folder of a <c>rig</c> process, to be stalled, filled, failed and healed.</summary>
/// <remarks>
/// Start the process with <see cref="Environment"/>, which preloads Recordings/DiskStandIn.c. The process that makes
/// the faults does not meet them, and so can read the folder meanwhile. The benchmarks use this class too, so it throws
/// where a test would assert.
/// </remarks>
/// <param name="folder">It need not exist. Its parent must, and holds the files that set the faults.</param>
internal sealed class FaultyDisk(string folder)
{
    private const string Compiler = "/usr/bin/cc";

    private static readonly string[] Faults = ["stalled", "full", "failed", "low"];
    private static readonly Lazy<string> Library = new(Compile);

    public static bool IsAvailable => OperatingSystem.IsLinux() && File.Exists(Compiler);

    public string Folder { get; } = Path.TrimEndingDirectorySeparator(Path.GetFullPath(folder));

    public (string Name, string Value)[] Environment => [("LD_PRELOAD", Library.Value), ("DISK_STAND_IN", Folder)];

    /// <summary>Every use of the disk waits until <see cref="Heal"/>.</summary>
    public void Stall() => Begin("stalled");

    /// <summary>Writes and new files fail for lack of room, with no warning.</summary>
    public void Fill() => Begin("full");

    /// <summary>Writes, flushes and new files fail with an input/output error.</summary>
    public void Fail() => Begin("failed");

    /// <summary>The disk works, and says that it has 1 MB left.</summary>
    public void RunLow() => Begin("low");

    public void Heal()
    {
        foreach (var fault in Faults)
            File.Delete($"{Folder}.{fault}");
    }

    private static string Compile()
    {
        var checkout = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Combine(checkout.FullName, "Rig.sln")))
            checkout = checkout.Parent ?? throw new DirectoryNotFoundException("This runs from inside the checkout.");

        var source = Path.Combine(checkout.FullName, "tests", "Rig.Tests", "Recordings", "DiskStandIn.c");
        var library = Path.Combine(AppContext.BaseDirectory, "libDiskStandIn.so");
        using var cc = ChildProcess.Launch(Compiler, "-shared", "-fPIC", "-Wall", "-o", library, source, "-ldl");
        var result = cc.Finish();
        return result is { Status: 0, Error: "" } ? library : throw new InvalidOperationException(result.Error);
    }

    private void Begin(string fault) => File.WriteAllText($"{Folder}.{fault}", "");
}
