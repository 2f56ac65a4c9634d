namespace Rig.Core.Rigs;

/// <summary>
/// A sample source that can switch the mode of its amplifiers. With any other source, Rig asks the operator to do it.
/// </summary>
public interface IAmplifierSwitch
{
    /// <summary>Switches one amplifier. Rig takes it to be in the new mode as soon as this returns.</summary>
    /// <param name="amplifier">The amplifier's position among the rig file's amplifier tables, from 0.</param>
    /// <param name="mode">The mode to switch to.</param>
    void SetMode(int amplifier, AmplifierMode mode);
}
