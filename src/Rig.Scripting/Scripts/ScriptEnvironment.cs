using System.Collections.Immutable;
using System.Reflection;
using Rig.Core;
using Rig.Devices;
using Rig.Experiments.Protocols;
using Rig.Models.Fields;
using Rig.Recordings;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Scripts;

/// <summary>
/// What every script can use without asking for it. The compiler and the editor are both set up from here.
/// </summary>
public static class ScriptEnvironment
{
    /// <summary>The namespaces, and the class <c>Math</c>, for which a script needs no <c>using</c>.</summary>
    public static IReadOnlyList<string> Imports { get; } =
    [
        "System",
        "System.Collections.Generic",
        "System.IO",
        "System.Linq",
        "System.Math",
        "System.Threading.Tasks",
        "Rig.Core",
        "Rig.Core.Generators",
        "Rig.Core.Rigs",
        "Rig.Core.Settings",
        "Rig.Experiments",
        "Rig.Experiments.Electrodes",
        "Rig.Experiments.Protocols",
        "Rig.Experiments.Searches",
        "Rig.Models",
        "Rig.Models.Fields",
        "Rig.Models.Flicker",
        "Rig.Recordings.Figures",
        "Rig.Stimuli.EyeMovements",
        "Rig.Stimuli.Images",
        "Rig.Stimuli.Scenes",
        "Rig.Stimuli.Visuals",
    ];

    /// <summary>The libraries, beyond those of .NET itself, for which a script needs no <c>#r</c>.</summary>
    public static IReadOnlyList<Assembly> Libraries { get; } =
    [
        typeof(PointUm).Assembly,
        typeof(Visual).Assembly,
        typeof(ReceptiveField).Assembly,
        typeof(Recording).Assembly,
        typeof(IEquipment).Assembly,
        typeof(Trial).Assembly,
        typeof(Experiment).Assembly,
        typeof(Catalogue).Assembly,
        typeof(Script).Assembly,
        typeof(MathNet.Numerics.Fit).Assembly,
    ];

    /// <summary>The parts of .NET that scripts need and that Roslyn does not give them by default.</summary>
    internal static IReadOnlyList<Assembly> SystemLibraries { get; } =
    [typeof(AsyncEnumerable).Assembly, typeof(ImmutableArray).Assembly];
}
