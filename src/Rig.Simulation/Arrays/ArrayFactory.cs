using Rig.Core;
using Rig.Core.Devices;
using Rig.Core.Generators;

namespace Rig.Simulation.Arrays;

/// <summary>Makes the simulated array that suits a kind of tissue.</summary>
internal static class ArrayFactory
{
    /// <summary>Centres the electrodes on the origin, and draws the cells that lie on them.</summary>
    public static IVirtualAmplifier Create(
        IReadOnlyList<Contact> contacts,
        double sampleRateHz,
        double uvPerStep,
        SimulationSettings settings,
        SeededRandom random
    )
    {
        var meanX = contacts.Average(contact => contact.Position.X);
        var meanY = contacts.Average(contact => contact.Position.Y);
        var middle = new PointUm(meanX, meanY);
        var geometry = new ArrayGeometry([.. contacts.Select(contact => contact.Position - middle)], sampleRateHz);
        Channel[] channels = [.. contacts.Select(contact => ChannelOf(contact, uvPerStep))];
        return settings.IsRealistic
            ? new RealisticArray(channels, geometry, settings, random)
            : new CleanArray(channels, geometry, settings, random);
    }

    private static Channel ChannelOf(Contact contact, double uvPerStep) =>
        new(contact.Label ?? $"{contact.Channel}", ChannelRole.Electrode, uvPerStep, "uV");
}
