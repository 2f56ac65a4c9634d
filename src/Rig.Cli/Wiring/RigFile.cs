using Rig.Core;
using Rig.Core.Devices;
using Rig.Core.Rigs;
using Rig.Core.Settings;
using Rig.Simulation;
using Rig.Stimuli.Calibration;
using Rig.Stimuli.Rendering;

namespace Rig.Cli.Wiring;

/// <summary>A rig file with every table checked and every file that it names read. No device has been touched.</summary>
/// <param name="Acquisition">The settings record of the device's driver.</param>
internal sealed record RigFile(
    string Path,
    RigDescription Description,
    GammaTable Gamma,
    object Acquisition,
    SimulationSettings Simulation
)
{
    private static readonly Dictionary<string, Type> Kinds = new()
    {
        ["ni"] = typeof(Acquisition.Ni.NiAcquisition),
        ["virtual"] = typeof(VirtualAcquisition),
        ["file"] = typeof(Acquisition.Files.FileAcquisition),
        ["open-ephys"] = typeof(Acquisition.OpenEphys.OpenEphysAcquisition),

        ["none"] = typeof(Acquisition.NoAcquisition),
    };

    /// <summary>The light calibration and the filters in place.</summary>
    public LightPath Light { get; } = LightPath.Of(Description, Path);

    /// <summary>The display at its nominal rate.</summary>
    public Screen Screen => new(Description.Display, Description.Display.RefreshHz);

    public static RigFile Load(string nameOrPath)
    {
        var path = Shipped.Find(Shipped.Rigs, nameOrPath, "rig");
        var rig = RigDescription.Read(path);
        var kind = rig.Acquisition["kind"]
            ?? throw new InputException(rig.Acquisition.Place, $"'kind' is missing: {string.Join(", ", Kinds.Keys)}");
        if (!Kinds.TryGetValue($"{kind.Value}".ToLowerInvariant(), out var type))
            throw kind.Error($"kind cannot be {kind}; {Spelling.Suggest($"{kind.Value}", Kinds.Keys)}");
        var acquisition = SettingsBinder.Bind(type, rig.Acquisition.With("kind", null));
        if (acquisition is VirtualAcquisition simulated && simulated.Probe is null == (rig.Amplifier.Count == 0))
            throw new InputException(
                rig.Acquisition.Place,
                "a virtual rig needs either a 'probe' or an [[amplifier]] table, and not both"
            );
        if (acquisition is VirtualAcquisition { Probe: { } probe })
            ProbeFile.Read(probe);
        if (acquisition is not VirtualAcquisition && rig.Simulation is { } unused)
            throw new InputException(
                unused.Place,
                "[simulation] belongs only in a rig whose acquisition kind is \"virtual\""
            );
        return new RigFile(
            path,
            rig,
            rig.Display.Gamma is { } gamma ? GammaTable.Read(gamma) : GammaTable.Linear,
            acquisition,
            SettingsBinder.Bind<SimulationSettings>(rig.Simulation)
        );
    }
}
