using Rig.Core.Settings;

namespace Rig.Core.Devices;

/// <summary>The <c>[acquisition]</c> table of a rig file for one kind of device, and the way to open it.</summary>
/// <remarks>
/// A driver starts here. Write a record with a constructor that takes no arguments, and mark each property that is a
/// key of the table with <see cref="ParameterAttribute"/>. <see cref="SettingsBinder"/> fills the record and checks its
/// values before <see cref="Open"/> is called. Implement <see cref="ICheckedSettings"/> too if a rule spans several
/// keys. Rig also reads rig files without running them, so only <see cref="Open"/> may touch the device.
/// </remarks>
public interface IDeviceSettings
{
    /// <summary>Connects to the device and configures it, but does not start it.</summary>
    /// <param name="tell">
    /// Takes a sentence for the operator, such as that a connection was lost. The source may keep it and call it later
    /// from any thread but the real-time one, since it may allocate and wait. Once the rig is open, each sentence is
    /// raised as an alarm.
    /// </param>
    /// <param name="cancel">Is cancelled if the operator stops waiting for the device.</param>
    /// <returns>A source whose <see cref="ISampleSource.Layout"/> is final. The caller disposes of it.</returns>
    /// <exception cref="DeviceException">
    /// The device cannot be reached or configured. Release whatever has been opened before throwing.
    /// </exception>
    ISampleSource Open(Action<string> tell, CancellationToken cancel);
}
