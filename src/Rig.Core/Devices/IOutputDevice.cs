namespace Rig.Core.Devices;

/// <summary>An <see cref="ISampleSource"/> that also has analog outputs or TTL lines on its sample clock.</summary>
/// <remarks>
/// <para>
/// Implement it on the same class as <see cref="ISampleSource"/>. For every sample, in order, the device calls
/// <see cref="OutputSchedule.Next"/> and puts out the values that it gets. A buffered device does so some way ahead of
/// its inputs. A device in single-point mode does so once a tick of its clock, and calls
/// <see cref="OutputSchedule.LateTick"/> for each tick that it misses.
/// </para>
/// <para>
/// An output may be commanding a patched cell. However the device stops, whether it is disposed of or fails, it must
/// leave its analog outputs at the values from <see cref="OutputSchedule.Resting"/> and its lines low.
/// </para>
/// </remarks>
public interface IOutputDevice
{
    /// <summary>
    /// The schedule that Rig fills and the device plays. It is the same object for the device's whole life, and is used
    /// before <see cref="ISampleSource.Start"/> to set the holding values.
    /// </summary>
    OutputSchedule Outputs { get; }
}
