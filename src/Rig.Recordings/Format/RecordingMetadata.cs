using Rig.Core.Devices;
using Rig.Core.Plugins;
using Rig.Core.Rigs;
using Rig.Stimuli.Calibration;
using Rig.Stimuli.Staging;

namespace Rig.Recordings;

/// <summary>
/// The contents of <c>recording.json</c>: what is known before the first sample. It never changes afterwards.
/// </summary>
public sealed record RecordingMetadata
{
    /// <summary>The version of the format that this Rig writes, and the newest that it reads.</summary>
    public const int CurrentVersion = 1;

    /// <summary>The version of the format in which the recording was written.</summary>
    public int FormatVersion { get; init; } = CurrentVersion;

    /// <summary>The version of Rig that made it.</summary>
    public required string SoftwareVersion { get; init; }

    /// <summary>When it began, by the computer's clock and in its time zone.</summary>
    public required DateTimeOffset Started { get; init; }

    /// <summary>The name of the plan, script or protocol that was run.</summary>
    public required string What { get; init; }

    /// <summary>Every shuffle, and every noise seed that was not given, follows from it.</summary>
    public required long Seed { get; init; }

    /// <summary>The name in the rig file, or else that file's own name.</summary>
    public required string RigName { get; init; }

    /// <summary>The light and the voltages were computed, not real.</summary>
    public bool Simulated { get; init; }

    /// <summary>The labels at the start. <see cref="Recording.Annotations"/> has any later corrections.</summary>
    public Specimen Specimen { get; init; } = new();

    /// <summary>The display and its optics, as the rig file gives them.</summary>
    public required DisplayDescription Display { get; init; }

    /// <summary>What drew the frames, and at what measured rate.</summary>
    public required StageInfo Stage { get; init; }

    /// <summary>The sample rate and the channels, as the device reported them.</summary>
    public required SourceLayout Acquisition { get; init; }

    /// <summary>The gamma calibration through which the frames were drawn.</summary>
    public required GammaTable Gamma { get; init; }

    /// <summary>The light calibration; null if the rig has none.</summary>
    public LightCalibration? Light { get; init; }

    /// <summary>The driver of the acquisition device, and its settings; null if the recording does not say.</summary>
    public DeviceSettings? Source { get; init; }

    /// <summary>The drivers of the rig's other equipment, and their settings.</summary>
    public IReadOnlyList<DeviceSettings> Equipment { get; init; } = [];

    /// <summary>Every plug-in that was loaded.</summary>
    public IReadOnlyList<CodeIdentity> Plugins { get; init; } = [];

    /// <summary>
    /// The assemblies that the script named with <c>#r</c>, and any that they or the plug-ins brought.
    /// </summary>
    public IReadOnlyList<CodeIdentity> Libraries { get; init; } = [];
}
