namespace Rig.Core.Devices;

/// <summary>A source whose cells are simulated, and which can therefore move on to other ones when asked to.</summary>
public interface ISimulatedTissue
{
    /// <summary>The seed from which the present cells were drawn.</summary>
    long TissueSeed { get; }

    /// <summary>
    /// Takes the cells that a seed draws, from the next block on. The noise does not start again. Safe from any thread.
    /// </summary>
    void UseTissue(long seed);
}
