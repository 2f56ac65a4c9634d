using Rig.Core;
using Rig.Experiments.Live;

namespace Rig.Operator.Console;

/// <summary>
/// The signals that pages draw: one channel's trace and spikes, each electrode's rate, and the frame.
/// </summary>
/// <param name="rig">The open rig or, while it is disconnected, the last one.</param>
internal sealed class SignalsView(RigConnection rig)
{
    // About as many as the trace has pixels on a page.
    private const int TraceColumns = 800;

    // Rates are counted over half a second, so each spike adds 2 spikes/s.
    private const double RateWindowSeconds = 0.5;
    private const int HzPerSpike = (int)(1 / RateWindowSeconds);

    // Spike times are sent to the nearest 0.1 ms.
    private const int SpikeTimeDecimals = 4;

    private readonly Pipeline pipeline = rig.Pipeline;
    private readonly LiveTrace trace = rig.Trace;

    /// <summary>
    /// Describes the signals as they are now. The names of the members are the API's keys, in snake case. Call it from
    /// one thread only.
    /// </summary>
    public object Snapshot()
    {
        var layout = pipeline.Source.Layout;
        var endSample = trace.EndSample;
        var channel = trace.Channel;
        var channelName = layout.Channels[channel].Name;
        var isElectrode = channel < layout.ElectrodePositions.Count;

        var (unitsPerStep, units) = pipeline.Analysis.ScaleOf(channel);
        var envelope = trace.Envelope(endSample, TraceColumns, unitsPerStep);
        var spikes = pipeline.Analysis.SpikesSince(endSample - trace.SampleCount);

        // The threshold applies to the filtered signal, but only an electrode's trace is drawn filtered.
        var baseline = isElectrode ? 0 : envelope.Baseline();
        return new
        {
            Name = isElectrode ? ElectrodeTitle(channelName) : channelName,
            Units = units.Replace("uV", "µV"),
            LiveTrace.Seconds,
            envelope.Low,
            envelope.High,
            Threshold = pipeline.Analysis.ThresholdOf(channel) + baseline,
            SpikesAgoS = SpikeAgesSeconds(spikes, channel, endSample),
            EndS = endSample / layout.SampleRateHz,
            RatesHz = ElectrodeRatesHz(spikes, endSample),
            Picture = rig.Picture.Update(),
        };
    }

    /// <summary>Most drivers name an electrode by a number or a place alone, but some include the word.</summary>
    private static string ElectrodeTitle(string channelName)
    {
        const string word = "Electrode";
        var hasWord = channelName.StartsWith(word, StringComparison.OrdinalIgnoreCase);
        return hasWord ? word + channelName[word.Length..] : $"{word} {channelName}";
    }

    private List<double> SpikeAgesSeconds(List<Spike> spikes, int channel, long endSample)
    {
        var agesSeconds = new List<double>();
        foreach (var spike in spikes.Where(spike => spike.Channel == channel))
        {
            var ageSeconds = (endSample - spike.Sample) / pipeline.Source.Layout.SampleRateHz;
            agesSeconds.Add(Math.Round(ageSeconds, SpikeTimeDecimals));
        }
        return agesSeconds;
    }

    private int[] ElectrodeRatesHz(List<Spike> spikes, long endSample)
    {
        var layout = pipeline.Source.Layout;
        var windowStartSample = endSample - (RateWindowSeconds * layout.SampleRateHz);
        var ratesHz = new int[layout.ElectrodePositions.Count];
        foreach (var spike in spikes)
        {
            var isOnElectrode = spike.Channel < ratesHz.Length;
            if (isOnElectrode && spike.Sample > windowStartSample)
                ratesHz[spike.Channel] += HzPerSpike;
        }
        return ratesHz;
    }
}
