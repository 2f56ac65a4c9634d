namespace Rig.Core.Devices;

/// <summary>
/// Says what a device's outputs really are, so that a driver can be tested for leaving them safe. A source implements
/// it if its hardware can read them back; a test can also use a stand-in for the hardware, or a second board.
/// </summary>
public interface IOutputReadback
{
    /// <summary>Measures the outputs now. It must still work after the source has been disposed of.</summary>
    /// <param name="volts">Gets the value of each analog output.</param>
    /// <returns>The TTL outputs, with bit n set if line n is high.</returns>
    uint ReadOutputs(Span<double> volts);
}
