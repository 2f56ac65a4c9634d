using System.Reflection;
using Rig.Acquisition;
using Rig.Core.Plugins;
using Rig.Experiments.Protocols;
using Rig.Recordings.Export;
using Rig.Simulation;

namespace Rig.Hosting;

/// <summary>What comes with Rig: its version, its files, and its drivers, protocols and exporters.</summary>
public static class Shipped
{
    /// <summary>The name of the folder of rig files, both beside the program and in a lab's folder.</summary>
    public const string Rigs = "rig-configs";

    /// <summary>The name of the folder of plans and scripts.</summary>
    public const string Stimuli = "stimuli";

    /// <summary>The name of the folder of calibrations.</summary>
    public const string Calibrations = "calibration";

    /// <summary>Rig's version, followed by the commit that it was built from where that is known.</summary>
    public static string Version { get; } =
        typeof(Shipped).Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()!.InformationalVersion;

    /// <summary>Rig's own components. They are found by their attributes, as those of a plug-in are.</summary>
    public static Registry Registry { get; } =
        Catalogue
            .BuiltIn.With(typeof(NoAcquisition).Assembly)
            .With(typeof(VirtualAcquisition).Assembly)
            .With(typeof(IExporter).Assembly);

    /// <summary>Where Rig's own copy of a folder is, such as that of <see cref="Rigs"/>.</summary>
    public static string Folder(string collection) => Path.Combine(AppContext.BaseDirectory, collection);
}
