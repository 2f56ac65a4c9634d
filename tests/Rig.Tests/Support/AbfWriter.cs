using System.Text;

namespace Rig.Tests.Support;

/// <summary>Writes small ABF files, with each field at the place where neo's reader looks for it.</summary>
internal static class AbfWriter
{
    public const int RateHz = 20_000;

    /// <summary>10 V over 32,768 steps, at 0.01 V a unit and a telegraphed gain of 2.</summary>
    public const double UnitsPerStep = 10.0 / 32768 / 0.01 / 2;

    private const int DataBlock = 13;

    /// <summary>Every channel is in mV. Sweeps follow pauses, and a single one is gap-free.</summary>
    public static byte[] Bytes(int version, float[][] channels, int sweeps = 1, bool isFloat = false, float offset = 0)
    {
        using var stream = new MemoryStream();
        using var writer = new BinaryWriter(stream);
        BinaryWriter At(int place)
        {
            stream.Position = place;
            return writer;
        }
        void Section(int place, int block, int entryBytes, long count)
        {
            At(place).Write(block);
            writer.Write(entryBytes);
            writer.Write(count);
        }

        var values = channels.Length * channels[0].Length;
        var mode = (short)(sweeps == 1 ? 3 : 5);
        var listed = sweeps == 1 ? 0 : sweeps;
        At(0).Write(version == 1 ? "ABF "u8 : "ABF2"u8);
        At(version == 1 ? 100 : 30).Write((short)(isFloat ? 1 : 0));
        At(version == 1 ? 8 : 512).Write(mode);
        At(version == 1 ? 244 : 622).Write(10f);
        At(version == 1 ? 252 : 630).Write(32768);
        if (version == 1)
        {
            At(10).Write(values);
            At(40).Write(DataBlock);
            At(92).Write(12);
            At(96).Write(listed);
            At(120).Write((short)channels.Length);
            At(122).Write(1e6f / RateHz / channels.Length);
        }
        else
        {
            Section(76, block: 1, entryBytes: 512, count: 1);
            Section(92, block: 2, entryBytes: 128, channels.Length);
            Section(220, block: 8, entryBytes: 50, count: 2);
            Section(236, DataBlock, isFloat ? 4 : 2, values);
            Section(316, block: 12, entryBytes: 8, listed);
            At(514).Write(1e6f / RateHz);
            At((8 * 512) + 44).Write(Encoding.ASCII.GetBytes("Vm\0mV\0"));
        }

        for (var i = 0; i < channels.Length; i++)
        {
            // ABF 1 keeps its settings by the digitiser's input, which need not be the channel's number.
            var input = i + 3;
            BinaryWriter Field(int array1, int bytes1, int field2) =>
                At(version == 1 ? array1 + (bytes1 * input) : 1024 + (128 * i) + field2);
            Field(4512, 2, 2).Write((short)1);
            Field(4576, 4, 6).Write(2f);
            Field(730, 4, 28).Write(1f);
            Field(922, 4, 40).Write(0.01f);
            Field(986, 4, 44).Write(offset);
            Field(1050, 4, 48).Write(1f);
            Field(442, 10, 74).Write(version == 1 ? "Vm"u8 : [1]);
            Field(602, 8, 78).Write(version == 1 ? "mV"u8 : [2]);
            if (version == 1)
                At(410 + (2 * i)).Write((short)input);
        }

        for (var sweep = 0; sweep < listed; sweep++)
        {
            At((12 * 512) + (8 * sweep)).Write(2 * sweep * values / sweeps);
            writer.Write(values / sweeps);
        }

        At(DataBlock * 512);
        for (var i = 0; i < values; i++)
        {
            var value = channels[i % channels.Length][i / channels.Length];
            if (isFloat)
                writer.Write(value);
            else
                writer.Write((short)Math.Round((value - offset) / UnitsPerStep));
        }
        return stream.ToArray();
    }
}
