using Rig.Core;
using Rig.Core.Devices;
using Rig.Experiments.Live;

namespace Rig.Operator.Console;

/// <summary>The last two seconds of one channel, for pages to draw.</summary>
/// <remarks>
/// The analysis thread writes each block into a ring, at its sample index modulo the ring's length. There is no lock,
/// so that it never waits for a reader; at worst a reader sees a few new samples at the old end of the trace. An
/// electrode's signal is high-pass filtered, by subtracting a running mean, and other channels are left as they are.
/// </remarks>
internal sealed class LiveTrace
{
    /// <summary>The length of the trace, in seconds.</summary>
    public const double Seconds = 2;

    private const double HighPassHz = 300;
    private const int NoChannelChosen = -1;
    private const int NoUnit = -1;
    private const int DecimalsSent = 2;

    private readonly Pipeline pipeline;
    private readonly float[] ring;
    private long endSample;
    private int chosenChannel = NoChannelChosen;
    private int followedUnit = NoUnit;
    private double runningMean;

    /// <summary>Starts to collect the rig's samples as they are analysed.</summary>
    public LiveTrace(Pipeline pipeline)
    {
        this.pipeline = pipeline;
        ring = new float[(int)(Seconds * pipeline.Source.Layout.SampleRateHz)];
        pipeline.BlockAnalysed += Append;
    }

    /// <summary>The channel that is shown, from 0. By default, it is the target's or the first unit's.</summary>
    public int Channel
    {
        get
        {
            var chosen = Volatile.Read(ref chosenChannel);
            if (chosen != NoChannelChosen)
                return chosen;

            var units = pipeline.Analysis.Units;
            var target = Volatile.Read(ref followedUnit);
            for (var i = 0; target != NoUnit && i < units.Count; i++)
            {
                if (units[i].Id == target)
                    return units[i].Channel;
            }
            return units.Count > 0 ? units[0].Channel : 0;
        }
    }

    /// <summary>The length of the trace, in samples.</summary>
    public int SampleCount => ring.Length;

    /// <summary>The index of the sample after the newest one in the trace.</summary>
    public long EndSample => Volatile.Read(ref endSample);

    /// <summary>Shows another channel from the next block on.</summary>
    /// <exception cref="InputException">The rig has no such channel.</exception>
    public void Choose(int channel)
    {
        if (channel < 0 || channel >= pipeline.Source.Layout.Channels.Count)
            throw new InputException("channel", $"There is no channel {channel}.");
        Volatile.Write(ref chosenChannel, channel);
    }

    /// <summary>Forgets the channel that was chosen, which was chosen for another cell.</summary>
    public void ForgetChoice() => Volatile.Write(ref chosenChannel, NoChannelChosen);

    /// <summary>Says which unit's channel to show while none has been chosen.</summary>
    public void Follow(int? target) => Volatile.Write(ref followedUnit, target ?? NoUnit);

    /// <summary>Reduces the trace to its extremes in each of several columns, so that no spike is left out.</summary>
    /// <param name="end">The value of <see cref="EndSample"/>, where the oldest sample lies in the ring.</param>
    /// <param name="columns">How many equal stretches to divide the trace into.</param>
    /// <param name="unitsPerStep">What one step of the converter is, in the unit that is wanted.</param>
    public TraceEnvelope Envelope(long end, int columns, double unitsPerStep)
    {
        var low = new double[columns];
        var high = new double[columns];
        for (var column = 0; column < columns; column++)
        {
            var columnStart = (long)column * ring.Length / columns;
            var columnEnd = (column + 1L) * ring.Length / columns;

            var least = float.MaxValue;
            var most = float.MinValue;
            for (var i = columnStart; i < columnEnd; i++)
            {
                var value = ring[(end + i) % ring.Length];
                least = Math.Min(least, value);
                most = Math.Max(most, value);
            }

            low[column] = Math.Round(least * unitsPerStep, DecimalsSent);
            high[column] = Math.Round(most * unitsPerStep, DecimalsSent);
        }
        return new TraceEnvelope(low, high);
    }

    private void Append(SampleBlock block)
    {
        var channel = Channel;
        var layout = pipeline.Source.Layout;
        var isElectrode = channel < layout.ElectrodePositions.Count;
        var newSampleWeight = Math.Tau * HighPassHz / layout.SampleRateHz;

        for (var row = 0; row < block.Count; row++)
        {
            var value = block.Buffer[(row * block.Channels) + channel];
            runningMean = isElectrode ? runningMean + (newSampleWeight * (value - runningMean)) : 0;
            ring[(block.FirstSample + row) % ring.Length] = (float)(value - runningMean);
        }
        Volatile.Write(ref endSample, block.EndSample);
    }
}

/// <summary>A trace as columns for drawing, oldest first, in the channel's physical unit.</summary>
/// <param name="Low">The lowest value in each column.</param>
/// <param name="High">The highest value in each column.</param>
internal sealed record TraceEnvelope(double[] Low, double[] High)
{
    /// <summary>The median of the columns' midpoints, which a few spikes do not move.</summary>
    public double Baseline()
    {
        var midpoints = Low.Zip(High, (low, high) => (low + high) / 2);
        return midpoints.Order().ElementAt(Low.Length / 2);
    }
}
