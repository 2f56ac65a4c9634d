namespace Rig.Devices;

/// <summary>
/// An open device that is not a sample source, such as a perfusion valve or a filter wheel. Give it whatever methods
/// protocols need; they reach it through <c>rig.Use</c>.
/// </summary>
/// <remarks>
/// Rig calls a device from one thread at a time, though not always the same one, and never from a real-time thread.
/// Its methods may therefore block. They report a failure by throwing a <see cref="Core.DeviceException"/>.
/// </remarks>
public interface IEquipment : IDisposable
{
    /// <summary>
    /// How the device is set now, as any object that can be written as JSON, such as <c>new { Line = 2 }</c>. It is
    /// recorded at the start of each run and after each use.
    /// </summary>
    object State { get; }

    /// <summary>
    /// Puts the device in the state that is best for the tissue. It is called when a run is stopped or fails, and
    /// before the device is disposed of. A run that ends normally leaves the device as the protocol set it.
    /// </summary>
    void MakeSafe();
}
