using Rig.Core.Devices;
using Rig.Core.Rigs;
using Rig.Recordings.Log;

namespace Rig.Experiments.Live;

/// <summary>A stretch of the channels that are not electrodes: amplifiers, the photodiode and the like.</summary>
/// <param name="layout">The source's channels and rate.</param>
/// <param name="firstSample">The sample index at which the stretch starts.</param>
internal abstract class Inputs(SourceLayout layout, long firstSample)
{
    /// <summary>The source's channels and rate.</summary>
    public SourceLayout Layout => layout;

    /// <summary>The sample index at which the stretch starts.</summary>
    public long FirstSample => firstSample;

    /// <summary>A stretch whose channels a function reads.</summary>
    public static Inputs ReadBy(SourceLayout layout, long firstSample, Func<int, short[]> read) =>
        new ByFunction(layout, firstSample, read);

    /// <summary>One stretch made of at least one, each of which starts where the one before it ends.</summary>
    public static Inputs Join(List<Inputs> parts) =>
        ReadBy(parts[0].Layout, parts[0].FirstSample, channel => [.. parts.SelectMany(part => part.Read(channel))]);

    /// <summary>Gives one channel's stored steps, by its index in the layout. It may read them from disk.</summary>
    public abstract short[] Read(int channel);

    /// <summary>An amplifier's channel, in pA or mV according to its mode.</summary>
    public Trace Measured(AmplifierState amplifier, double startSeconds)
    {
        var unitsPerStep = Layout.Channels[amplifier.Channel].UnitsPerStep * amplifier.InputPerVolt;
        return Scaled(amplifier.Channel, unitsPerStep, amplifier.Mode?.InputUnits() ?? "", startSeconds);
    }

    /// <summary>Any channel, in the units that the source gives for it.</summary>
    public Trace AsRecorded(int channel, double startSeconds)
    {
        var declared = Layout.Channels[channel];
        return Scaled(channel, declared.UnitsPerStep, declared.Units, startSeconds);
    }

    private Trace Scaled(int channel, double unitsPerStep, string units, double startSeconds)
    {
        var values = Array.ConvertAll(Read(channel), steps => (float)(steps * unitsPerStep));
        return new Trace(values, units, startSeconds, Layout.SampleRateHz);
    }

    /// <summary>A stretch that holds no samples itself.</summary>
    private sealed class ByFunction(SourceLayout layout, long firstSample, Func<int, short[]> read)
        : Inputs(layout, firstSample)
    {
        public override short[] Read(int channel) => read(channel);
    }
}
