using Rig.Core;

namespace Rig.Experiments.Live;

/// <summary>The frame times and the spikes of a trial, which can be packed into a third of their size.</summary>
/// <remarks>
/// A protocol may keep thousands of trials that nothing looks at until its analysis. Packing loses nothing. A frame's
/// time is stored as the difference of its bits from those that a steady beat would give, and a spike's as the time
/// since the spike before, each in as few bytes as it needs. A look at a packed body unpacks it for good. Any thread
/// may look while another packs, since the state is one reference.
/// </remarks>
internal sealed class TrialBody
{
    /// <summary>Either a <see cref="Plain"/> or its bytes.</summary>
    private volatile object state;

    /// <summary>Makes a body that is not packed.</summary>
    public TrialBody(double[] frameSamples, IReadOnlyList<Spike> spikes) => state = new Plain(frameSamples, spikes);

    private TrialBody(object state) => this.state = state;

    /// <summary>The sample at which each frame began, and then the one at which the last frame ended.</summary>
    public double[] FrameSamples => Unpacked().FrameSamples;

    /// <summary>The spikes as they were cut, in order of time.</summary>
    public IReadOnlyList<Spike> Spikes => Unpacked().Spikes;

    /// <summary>A body with the same contents, which can be looked at without unpacking this one.</summary>
    public TrialBody Copy() => new(state);

    /// <summary>Packs it, unless it is packed already.</summary>
    public void Pack()
    {
        if (state is not Plain plain)
            return;

        using var bytes = new MemoryStream();
        using var writer = new BinaryWriter(bytes);
        WriteFrames(writer, plain.FrameSamples);
        WriteSpikes(writer, plain.Spikes);
        state = bytes.ToArray();
    }

    private static void WriteFrames(BinaryWriter writer, double[] samples)
    {
        writer.Write7BitEncodedInt(samples.Length);
        for (var frame = 0; frame < samples.Length; frame++)
            WriteSigned(writer, BitConverter.DoubleToInt64Bits(samples[frame]) - ExpectedBits(samples, frame));
    }

    private static double[] ReadFrames(BinaryReader reader)
    {
        var samples = new double[reader.Read7BitEncodedInt()];
        for (var frame = 0; frame < samples.Length; frame++)
            samples[frame] = BitConverter.Int64BitsToDouble(ExpectedBits(samples, frame) + ReadSigned(reader));
        return samples;
    }

    /// <summary>The bits of a frame's time, if it keeps the beat of the two before it.</summary>
    private static long ExpectedBits(double[] samples, int frame) =>
        frame < 2 ? 0 : BitConverter.DoubleToInt64Bits((2 * samples[frame - 1]) - samples[frame - 2]);

    private static void WriteSpikes(BinaryWriter writer, IReadOnlyList<Spike> spikes)
    {
        writer.Write7BitEncodedInt(spikes.Count);
        var lastSample = 0L;
        foreach (var spike in spikes)
        {
            WriteSigned(writer, spike.Sample - lastSample);
            WriteSigned(writer, spike.Channel);
            writer.Write(spike.AmplitudeUv);
            WriteSigned(writer, spike.Unit);
            lastSample = spike.Sample;
        }
    }

    private static Spike[] ReadSpikes(BinaryReader reader)
    {
        var spikes = new Spike[reader.Read7BitEncodedInt()];
        var sample = 0L;
        for (var i = 0; i < spikes.Length; i++)
        {
            sample += ReadSigned(reader);
            var channel = (int)ReadSigned(reader);
            var amplitudeUv = reader.ReadSingle();
            spikes[i] = new Spike(sample, channel, amplitudeUv, Unit: (int)ReadSigned(reader));
        }
        return spikes;
    }

    /// <summary>Puts the sign in the lowest bit, so that a small number of either sign takes few bytes.</summary>
    private static void WriteSigned(BinaryWriter writer, long value) =>
        writer.Write7BitEncodedInt64((value << 1) ^ (value >> 63));

    private static long ReadSigned(BinaryReader reader)
    {
        var folded = reader.Read7BitEncodedInt64();
        return (folded >>> 1) ^ -(folded & 1);
    }

    private Plain Unpacked()
    {
        var present = state;
        if (present is Plain plain)
            return plain;

        using var reader = new BinaryReader(new MemoryStream((byte[])present));
        var unpacked = new Plain(ReadFrames(reader), ReadSpikes(reader));
        state = unpacked;
        return unpacked;
    }

    /// <summary>The contents when they are not packed.</summary>
    private sealed record Plain(double[] FrameSamples, IReadOnlyList<Spike> Spikes);
}
