using Rig.Core.Devices;
using Rig.Core.Rigs;
using Rig.Recordings.Log;

namespace Rig.Experiments.Live;

/// <summary>A stretch of the channels that are not electrodes: amplifiers, the photodiode and the like.</summary>
/// <param name="Layout">The source's channels and rate.</param>
/// <param name="FirstSample">The sample index at which the stretch starts.</param>
/// <param name="Read">Gives one channel's stored steps, by its index in the layout. It may read them from disk.</param>
internal sealed record Inputs(SourceLayout Layout, long FirstSample, Func<int, short[]> Read)
{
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
}
