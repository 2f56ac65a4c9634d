using System.Runtime.InteropServices;
using System.Text;

namespace Rig.Tests.Acquisition;

/// <summary>Messages as the ZMQ Interface writes them.</summary>
internal sealed record OpenEphysWire(byte[] Header, byte[] Payload)
{
    public static OpenEphysWire Data(long number, int channel, long sample, float[] values, double rateHz = 10_000) =>
        new(
            Encoding.UTF8.GetBytes(
                $$"""
                {"message_num": {{number}}, "type": "data",
                "content": {"stream": "a", "channel_num": {{channel}}, "channel_name": "CH",
                "num_samples": {{values.Length}}, "sample_num": {{sample}}, "sample_rate": {{rateHz:0.0}} },
                "data_size": {{4 * values.Length}}, "timestamp": 1}
                """
            ),
            MemoryMarshal.AsBytes(values.AsSpan()).ToArray()
        );

    public static OpenEphysWire Ttl(long number, long sample, byte line, bool high, ulong word) =>
        new(
            Encoding.UTF8.GetBytes(
                $$"""
                {"message_num": {{number}}, "type": "event",
                "content": {"source_node": 100, "type": 3, "sample_num": {{sample}}}, "data_size": 10}
                """
            ),
            [line, (byte)(high ? 1 : 0), .. BitConverter.GetBytes(word)]
        );

    public static string WriteProbe(TempFolder folder, params int[] channels) =>
        folder.Write(
            "probe.json",
            $$"""
            {"probes": [{"si_units": "um", "device_channel_indices": [{{string.Join(',', channels)}}],
            "contact_positions": [{{string.Join(',', channels.Select(channel => $"[{100 * channel}, 0]"))}}]}]}
            """
        );
}
