using Rig.Core;
using Rig.Core.Devices;
using Rig.Core.Plugins;
using Rig.Core.Rigs;
using Rig.Core.Settings;
using Rig.Devices;
using Rig.Experiments.Analyses;
using Rig.Experiments.Running;
using Rig.Simulation;
using Rig.Stimuli.Calibration;
using Rig.Stimuli.Rendering;

namespace Rig.Hosting;

/// <summary>
/// A rig file with every table checked and every file that it names read. No device has been touched.
/// </summary>
public sealed record RigFile
{
    private RigFile(string path, RigDescription description, LabFolder lab)
    {
        Path = path;
        Description = description;
        Lab = lab;

        var tables = new ComponentTables(lab);
        var source = tables.Read(ComponentKind.Source, description.Acquisition);
        AcquisitionKind = source.Kind;
        Acquisition = source.Settings;
        CheckSimulation();

        Gamma = description.Display.Gamma is { } gammaPath ? GammaTable.Read(gammaPath) : GammaTable.Linear;
        Simulation = SettingsBinder.Bind<SimulationSettings>(description.Simulation);
        Light = LightPath.Of(description, path);
        Equipment = tables.ReadEquipment(description.Equipment);
        Analyses = tables.ReadAnalyses(description.Analysis);
    }

    /// <summary>The file that it was read from.</summary>
    public string Path { get; }

    /// <summary>The lab whose drivers and analyses it names.</summary>
    public LabFolder Lab { get; }

    /// <summary>The file's own tables.</summary>
    public RigDescription Description { get; init; }

    /// <summary>The display's gamma calibration; linear if the file names none.</summary>
    public GammaTable Gamma { get; init; }

    /// <summary>The light calibration and the filters in place.</summary>
    public LightPath Light { get; }

    /// <summary>The name of the acquisition device's driver.</summary>
    public string AcquisitionKind { get; }

    /// <summary>That driver's record of settings.</summary>
    public object Acquisition { get; init; }

    /// <summary>The simulated display and retina, which only a virtual rig uses.</summary>
    public SimulationSettings Simulation { get; init; }

    /// <summary>The <c>[[equipment]]</c> tables.</summary>
    public IReadOnlyList<EquipmentEntry> Equipment { get; init; }

    /// <summary>The <c>[[analysis]]</c> tables.</summary>
    public IReadOnlyList<AttachedAnalysis> Analyses { get; }

    /// <summary>The display at its nominal rate.</summary>
    public Screen Screen => new(Description.Display, Description.Display.RefreshHz);

    /// <summary>What a preview needs to know of the rig.</summary>
    public RigOutline Outline =>
        new(Screen)
        {
            Light = Light,
            Amplifiers = Description.Amplifier,
            Equipment = Equipment,
        };

    /// <summary>Reads and checks a rig file.</summary>
    /// <param name="nameOrPath">The file, or the name of one of the lab's rigs or of Rig's.</param>
    /// <param name="lab">By default the working folder, without its plug-ins.</param>
    /// <exception cref="InputException">There is no such rig, or its file has a mistake in it.</exception>
    public static RigFile Load(string nameOrPath, LabFolder? lab = null)
    {
        lab ??= LabFolder.WithoutPlugins;
        var path = lab.FindRig(nameOrPath);
        return new RigFile(path, RigDescription.Read(path), lab);
    }

    /// <summary>Keeps other processes from opening this rig's devices, until the result is disposed of.</summary>
    /// <exception cref="DeviceException">Another process has them.</exception>
    public IDisposable Claim() => RigClaim.Take(Path);

    /// <summary>A copy whose display has no frame marker.</summary>
    internal RigFile WithoutMarker()
    {
        var display = Description.Display with { Marker = null };
        return this with { Description = Description with { Display = display } };
    }

    private void CheckSimulation()
    {
        if (Acquisition is not VirtualAcquisition simulated)
        {
            if (Description.Simulation is not { } unused)
                return;
            throw new InputException(
                unused.Place,
                "[simulation] belongs only in a rig whose acquisition kind is \"virtual\""
            );
        }

        var hasProbe = simulated.Probe is not null;
        var hasAmplifier = Description.Amplifier.Count > 0;
        if (hasProbe == hasAmplifier)
        {
            throw new InputException(
                Description.Acquisition.Place,
                "a virtual rig needs either a 'probe' or an [[amplifier]] table, and not both"
            );
        }

        // Read now only to find any mistake in it before the rig is opened.
        if (simulated.Probe is { } probePath)
            ProbeFile.Read(probePath);
    }
}
