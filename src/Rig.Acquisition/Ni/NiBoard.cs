using static Rig.Acquisition.Ni.Daqmx;

namespace Rig.Acquisition.Ni;

/// <summary>A board that NI-DAQmx knows, with its channels as a rig file names them.</summary>
public sealed record NiBoard(
    string Device,
    string Product,
    IReadOnlyList<string> AnalogInputs,
    IReadOnlyList<string> AnalogOutputs
)
{
    private delegate int TextGetter(string device, Span<byte> text, uint size);

    /// <exception cref="Core.DeviceException">There is no driver.</exception>
    public static IReadOnlyList<NiBoard> All()
    {
        Load();
        return
        [
            .. Names("NI-DAQmx", (_, text, size) => DAQmxGetSysDevNames(text, size))
                .Select(device => new NiBoard(
                    device,
                    Text(device, DAQmxGetDevProductType),
                    Names(device, DAQmxGetDevAIPhysicalChans),
                    Names(device, DAQmxGetDevAOPhysicalChans)
                )),
        ];
    }

    private static string[] Names(string device, TextGetter get) =>
        [
            .. Text(device, get)
                .Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries)
                .Select(name => name.Split('/')[^1]),
        ];

    private static string Text(string device, TextGetter get)
    {
        // Given no room, a getter returns the size that it needs.
        var size = get(device, default, 0);
        NiErrors.Check(size, device);
        var text = new byte[size];
        NiErrors.Check(get(device, text, (uint)size), device);
        return NiErrors.Decode(text);
    }
}
