namespace Rig.Devices;

/// <summary>The <c>[[equipment]]</c> table of one kind of device, which knows how to open it.</summary>
/// <typeparam name="T">The open device, as protocols ask for it.</typeparam>
public interface IEquipmentSettings<out T>
    where T : class, IEquipment
{
    /// <summary>Connects to the device. It stays open for as long as the rig does.</summary>
    /// <param name="tell">Takes warnings for the operator, now or later, from any thread.</param>
    /// <param name="cancel">Set if the operator gives up waiting.</param>
    /// <exception cref="Core.DeviceException">It cannot be reached.</exception>
    T Open(Action<string> tell, CancellationToken cancel);
}
