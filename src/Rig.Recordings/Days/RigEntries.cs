using Rig.Core.Rigs;

namespace Rig.Recordings.Days;

/// <summary>
/// Starts a day's work on a rig. It opens every journal, and comes again if the folder is used on a later day or by
/// another rig. The light, the amplifiers and the queue are then as if there had been no earlier entries.
/// </summary>
/// <param name="FormatVersion">The version of the journal's format.</param>
/// <param name="Rig">The rig's name.</param>
public sealed record DayBegan(int FormatVersion, string Rig) : DayEntry
{
    /// <summary>The version of the format that this Rig writes, and the newest that it reads.</summary>
    public const int CurrentVersion = 1;
}

/// <summary>The light between stimuli, from now on.</summary>
/// <param name="Background">As a share of the display's full light.</param>
/// <param name="Filters">The filters in the light path.</param>
public sealed record LightChanged(double Background, IReadOnlyList<string> Filters) : DayEntry;

/// <summary>The state of a patch amplifier, from now on.</summary>
/// <param name="Name">The amplifier's name in the rig file.</param>
/// <param name="Mode">Its clamp mode; null while that is being changed, when the command is 0 V.</param>
/// <param name="Holding">In mV in voltage clamp, and in pA in current clamp.</param>
public sealed record AmplifierChanged(string Name, AmplifierMode? Mode, double Holding) : DayEntry;

/// <summary>The runs that are waiting in the console's queue, from now on.</summary>
/// <param name="Runs">In the order in which they will run.</param>
public sealed record QueueChanged(IReadOnlyList<QueuedRun> Runs) : DayEntry;

/// <summary>A run that is waiting in the console's queue.</summary>
/// <param name="Name">The name of a protocol, a plan or a script.</param>
/// <param name="Settings">Each value as it would be typed after <c>--set key=</c>.</param>
/// <param name="Record">Whether the run will be saved.</param>
public sealed record QueuedRun(string Name, IReadOnlyDictionary<string, string> Settings, bool Record);
