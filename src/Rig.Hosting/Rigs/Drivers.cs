using Rig.Core;
using Rig.Core.Devices;

namespace Rig.Hosting;

/// <summary>Opens the driver of a sample source, which may be a lab's own and so may have any mistake in it.</summary>
internal static class Drivers
{
    /// <summary>Opens a source, and refuses one whose layout makes no sense.</summary>
    /// <exception cref="DeviceException">It failed in any way; the message names the driver.</exception>
    public static ISampleSource Open(
        string kind,
        IDeviceSettings settings,
        Action<string> tell,
        CancellationToken cancel
    )
    {
        ISampleSource source;
        try
        {
            source = settings.Open(tell, cancel);
        }
        catch (Exception error) when (error is not (DeviceException or InputException or OperationCanceledException))
        {
            throw new DeviceException($"The driver '{kind}' failed to open: {error.Message}", error);
        }

        if (LayoutProblem(source.Layout) is not { } problem)
            return source;
        source.Dispose();
        throw new DeviceException($"The driver '{kind}' cannot be used: {problem}.");
    }

    /// <summary>What is wrong with a layout, or null.</summary>
    public static string? LayoutProblem(SourceLayout layout)
    {
        if (!double.IsFinite(layout.SampleRateHz) || layout.SampleRateHz <= 0)
            return $"its sample rate is {layout.SampleRateHz} Hz";
        if (layout.Channels.Count == 0)
            return "it has no channels";

        var positions = layout.ElectrodePositions.Count;
        var leadingElectrodes = layout.Channels.TakeWhile(channel => channel.Role == ChannelRole.Electrode).Count();
        if (leadingElectrodes < positions)
            return $"it has {positions} electrode positions, but starts with {leadingElectrodes} electrodes";

        foreach (var channel in layout.Channels)
        {
            if (!double.IsFinite(channel.UnitsPerStep) || channel.UnitsPerStep == 0)
                return $"a step of its channel '{channel.Name}' is worth {channel.UnitsPerStep} {channel.Units}";
        }
        return null;
    }
}
