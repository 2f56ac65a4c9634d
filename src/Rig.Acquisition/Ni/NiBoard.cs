using Rig.Core;

namespace Rig.Acquisition.Ni;

/// <summary>A board that NI-DAQmx knows, with its channels as a rig file names them.</summary>
/// <param name="Device">The name to give as <see cref="NiAcquisition.Device"/>, such as "Dev1".</param>
/// <param name="Product">The board's model, such as "PCIe-6323".</param>
/// <param name="AnalogInputs">The names of its analog input channels, such as "ai0".</param>
/// <param name="AnalogOutputs">The names of its analog output channels, such as "ao0".</param>
public sealed record NiBoard(
    string Device,
    string Product,
    IReadOnlyList<string> AnalogInputs,
    IReadOnlyList<string> AnalogOutputs
)
{
    /// <summary>A function of NI-DAQmx that writes a property of a board into a buffer, and returns a status.</summary>
    private delegate int TextGetter(string device, Span<byte> text, uint size);

    /// <summary>Lists the boards of this computer, without reserving any.</summary>
    /// <exception cref="DeviceException">NI-DAQmx is not installed, or cannot describe a board.</exception>
    public static IReadOnlyList<NiBoard> All()
    {
        Daqmx.Load();

        // The list belongs to no board, so an error is put down to NI-DAQmx itself.
        var devices = ReadNames("NI-DAQmx", (_, text, size) => Daqmx.DAQmxGetSysDevNames(text, size));
        return [.. devices.Select(Describe)];
    }

    private static NiBoard Describe(string device) =>
        new(
            device,
            Product: ReadText(device, Daqmx.DAQmxGetDevProductType),
            AnalogInputs: ReadNames(device, Daqmx.DAQmxGetDevAIPhysicalChans),
            AnalogOutputs: ReadNames(device, Daqmx.DAQmxGetDevAOPhysicalChans)
        );

    /// <summary>Reads a list such as "Dev1/ai0, Dev1/ai1", and returns the last part of each name.</summary>
    private static string[] ReadNames(string device, TextGetter getText)
    {
        var list = ReadText(device, getText);
        var fullNames = list.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
        return [.. fullNames.Select(name => name.Split('/')[^1])];
    }

    private static string ReadText(string device, TextGetter getText)
    {
        // Given no room, a getter returns the number of bytes that it needs, or a negative error.
        var size = getText(device, text: default, size: 0);
        NiErrors.Check(size, device);

        var text = new byte[size];
        var status = getText(device, text, (uint)size);
        NiErrors.Check(status, device);
        return Daqmx.DecodeText(text);
    }
}
