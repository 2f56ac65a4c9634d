using System.Collections.Concurrent;
using Rig.Core;
using Rig.Core.Devices;
using Rig.Experiments.Live;
using Rig.Stimuli.Images;
using Rig.Stimuli.Rendering;
using Rig.Stimuli.Scenes;

namespace Rig.Operator.Console;

/// <summary>The signals that a page draws. The analysis thread leaves one channel here, and never waits for a reader.</summary>
internal sealed class LiveTap
{
    private const double Seconds = 2;
    private const int Columns = 800;
    private const double HighPassHz = 300;

    private readonly Pipeline pipeline;
    private readonly float[] recent;
    private readonly ConcurrentDictionary<int, (Scene Scene, IReadOnlyDictionary<string, LinearImage> Images)> queued =
    [];
    private (int Epoch, PreparedScene Scene, string Picture)? shown;
    private double background;
    private long endSample;
    private int channel = -1;
    private double slow;

    public LiveTap(Pipeline pipeline)
    {
        (this.pipeline, recent, background) = (
            pipeline,
            new float[(int)(Seconds * pipeline.Source.Layout.SampleRateHz)],
            pipeline.Screen.Display.Background
        );
        pipeline.BlockAnalysed += Keep;
        pipeline.Queued += (epoch, images) => queued[epoch.Epoch] = (epoch.Scene, images);
    }

    /// <summary>The channel whose trace is shown; until one is chosen, that of the first unit.</summary>
    public int Channel
    {
        get =>
            Volatile.Read(ref channel) is >= 0 and var chosen ? chosen
            : pipeline.Analysis.Units is [var first, ..] ? first.Channel
            : 0;
        set =>
            Volatile.Write(
                ref channel,
                (uint)value < pipeline.Source.Layout.Channels.Count
                    ? value
                    : throw new InputException("channel", $"There is no channel {value}.")
            );
    }

    /// <summary>Call it from one thread.</summary>
    public object Read()
    {
        var (layout, end, index) = (pipeline.Source.Layout, Volatile.Read(ref endSample), Channel);
        var (unitsPerStep, units) = pipeline.Analysis.ScaleOf(index);
        var (low, high) = (new double[Columns], new double[Columns]);
        for (var column = 0; column < Columns; column++)
        {
            var (least, most) = (float.MaxValue, float.MinValue);
            for (var i = (long)column * recent.Length / Columns; i < (column + 1L) * recent.Length / Columns; i++)
                (least, most) = (
                    Math.Min(least, recent[(end + i) % recent.Length]),
                    Math.Max(most, recent[(end + i) % recent.Length])
                );
            (low[column], high[column]) = (Math.Round(least * unitsPerStep, 2), Math.Round(most * unitsPerStep, 2));
        }
        var (spikes, rates) = (
            pipeline.Analysis.SpikesSince(end - recent.Length),
            new int[layout.ElectrodePositions.Count]
        );
        foreach (
            var spike in spikes.Where(spike =>
                spike.Channel < rates.Length && spike.Sample > end - (layout.SampleRateHz / 2)
            )
        )
            rates[spike.Channel] += 2;
        return new
        {
            Name = index < rates.Length ? $"Electrode {layout.Channels[index].Name}" : layout.Channels[index].Name,
            Units = units.Replace("uV", "µV"),
            Seconds,
            Low = low,
            High = high,
            Threshold = pipeline.Analysis.ThresholdOf(index)
                + (index < rates.Length ? 0 : low.Zip(high, (a, b) => (a + b) / 2).Order().ElementAt(Columns / 2)),
            SpikesAgoS = spikes
                .Where(spike => spike.Channel == index)
                .Select(spike => Math.Round((end - spike.Sample) / layout.SampleRateHz, 4))
                .ToList(),
            EndS = end / layout.SampleRateHz,
            RatesHz = rates,
            Picture = Picture(),
        };
    }

    private void Keep(SampleBlock block)
    {
        var (index, layout) = (Channel, pipeline.Source.Layout);
        var share = index < layout.ElectrodePositions.Count ? Math.Tau * HighPassHz / layout.SampleRateHz : 0;
        for (var row = 0; row < block.Count; row++)
        {
            var value = block.Buffer[(row * block.Channels) + index];
            slow = share == 0 ? 0 : slow + (share * (value - slow));
            recent[(block.FirstSample + row) % recent.Length] = (float)(value - slow);
        }
        Volatile.Write(ref endSample, block.EndSample);
    }

    /// <summary>The stage's latest frame, drawn again from its scene.</summary>
    private string Picture()
    {
        var frame = pipeline.Analysis.NewestFrame;
        foreach (var epoch in queued.Keys.Where(epoch => epoch <= frame.FinishedEpoch && epoch != frame.Epoch).Order())
            background = queued.TryRemove(epoch, out var over) ? over.Scene.Background : background;
        var (scene, images) = queued.TryGetValue(frame.Epoch, out var showing)
            ? showing
            : (Scene.Blank(background), new Dictionary<string, LinearImage>());
        var prepared =
            shown?.Epoch == frame.Epoch && shown.Value.Scene.Scene.Background == scene.Background
                ? shown.Value.Scene
                : new PreparedScene(scene, pipeline.Screen, hash => images[hash]);
        shown = (
            frame.Epoch,
            prepared,
            prepared.Seek(frame.Frame, frame.Live) ? Thumbnail.Of(prepared, pipeline.Screen) : shown!.Value.Picture
        );
        return shown.Value.Picture;
    }
}
