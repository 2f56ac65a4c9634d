using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Rig.Signals.Sorting;

/// <summary>Every template, and the views of them on each channel.</summary>
/// <remarks>
/// A cell that lies between electrodes is deepest now on one and now on another. It has one template all the same, with
/// a view on each channel where noise could make its trough the deepest. An id, once given, never means another cell.
/// </remarks>
internal sealed class TemplateLibrary(SnippetLayout layout, SpikeTiming timing, WaveformBasis basis, NoiseModel noise)
{
    /// <summary>
    /// An electrode is the deepest of no more templates than this, which bounds the time for a spike.
    /// </summary>
    private const int MaxTemplatesPerChannel = 12;

    // Another electrode gets a view if the trough there, with this many SDs of noise, would reach this share of the
    // depth on the template's own electrode. It must also be this many SDs deep.
    private const float RivalNoiseSd = 4;
    private const float RivalDepthShare = 0.7f;
    private const float MinViewDepthSd = 1.5f;

    /// <summary>A trough on another electrode comes within this time of the template's own.</summary>
    private const double LongestLagMs = 0.5;

    /// <summary>A spike that is this near in time to an event would have given that event.</summary>
    private const double EventWidthMs = 0.3;

    /// <summary>
    /// A template's rate counts as at least this, so that a cell which has been silent is still matched.
    /// </summary>
    private const double LowestRateHz = 1;

    private readonly List<Template>[] templatesByChannel = [.. layout.Positions.Select(_ => new List<Template>())];
    private readonly ChannelViews[] viewsByChannel =
    [
        .. layout.Positions.Select((_, channel) => new ChannelViews(layout.FeatureCount(channel))),
    ];
    private readonly List<Template> units = [];
    private readonly List<int> earlierViewChannels = [];
    private readonly float[] ownFeatures = new float[FeatureMath.MaxCount];

    /// <summary>The memory for the pools of its templates, and of the spikes that have none.</summary>
    public FeatureStore Store { get; } = new(layout.ChannelCount);

    /// <summary>The id for the next new unit.</summary>
    public int NextId { get; set; }

    /// <summary>The ids of units that proved to be duplicates, each with the id that it was merged into.</summary>
    public Dictionary<int, int> MergedInto { get; } = [];

    /// <summary>The templates that have ids, in order of id.</summary>
    public IReadOnlyList<Template> Units => units;

    /// <summary>Every template, whether or not it is a unit.</summary>
    public IEnumerable<Template> All() => templatesByChannel.SelectMany(templates => templates);

    /// <summary>The templates that are deepest on an electrode.</summary>
    public List<Template> TemplatesOn(int channel) => templatesByChannel[channel];

    /// <summary>The templates whose spikes can be detected on an electrode, as they appear there.</summary>
    public ChannelViews ViewsOn(int channel) => viewsByChannel[channel];

    /// <summary>Whether an electrode can take another template.</summary>
    public bool HasRoomOn(int channel) => templatesByChannel[channel].Count < MaxTemplatesPerChannel;

    /// <summary>Makes a waveform of zeros for a template on a channel.</summary>
    public SlotRows NewMean(int channel) =>
        new(layout, channel, timing.TemplateLength, layout.Channels(channel).Length);

    /// <summary>Takes in a template, which is matched from now on.</summary>
    public void Add(Template template)
    {
        templatesByChannel[template.Channel].Add(template);
        if (template.IsUnit)
            units.Add(template);
        RenewViews(template);
    }

    /// <summary>Gives a template the next id.</summary>
    public void MakeUnit(Template template)
    {
        template.Id = NextId;
        NextId++;
        units.Add(template);
    }

    /// <summary>Drops a template. If it is a unit, its spikes must go to an older one.</summary>
    public void Remove(Template template, Template? successor)
    {
        RemoveViews(template);
        templatesByChannel[template.Channel].Remove(template);
        template.Pool.Clear();
        template.IsRemoved = true;
        template.Successor = successor;
        if (!template.IsUnit)
            return;

        units.Remove(template);
        MergedInto[template.Id] = successor!.Id;
    }

    /// <summary>Gives a template another waveform, which may be on another channel.</summary>
    public void Reshape(Template template, SlotRows mean, int weight)
    {
        templatesByChannel[template.Channel].Remove(template);
        template.Replace(mean, weight);
        templatesByChannel[template.Channel].Add(template);
        RenewViews(template);
    }

    /// <summary>Works out a template's views again, from its waveform and its rate as they are now.</summary>
    public void RenewViews(Template template)
    {
        earlierViewChannels.AddRange(template.ViewChannels);
        template.ViewChannels.Clear();
        template.SpikesSinceViews = 0;

        var ownUv = TroughOn(template.Mean, slot: 0).Uv;
        var channels = template.Mean.Channels;
        for (var slot = 0; slot < channels.Length; slot++)
        {
            if (noise.WhitenerOf(channels[slot]) is not { } whitener)
                continue;

            var trough = TroughOn(template.Mean, slot);
            var noiseUv = whitener.NoiseUv[0];
            if (slot == 0)
                template.DepthSd = noiseUv > 0 ? -ownUv / noiseUv : 0;
            var rivalUv = Math.Min((RivalDepthShare * ownUv) + (RivalNoiseSd * noiseUv), -MinViewDepthSd * noiseUv);
            if (slot > 0 && trough.Uv >= rivalUv)
                continue;

            template.ViewChannels.Add(channels[slot]);
            PutView(template, channels[slot], (float)(trough.Place - timing.TemplateBefore), whitener);
        }

        foreach (var channel in earlierViewChannels)
        {
            if (!template.ViewChannels.Contains(channel))
                viewsByChannel[channel].Remove(template);
        }
        earlierViewChannels.Clear();
    }

    /// <summary>Works out the views on a channel again, for its new whitener.</summary>
    public void RenewViewsOn(int channel, Whitener whitener)
    {
        var views = viewsByChannel[channel];
        for (var index = 0; index < views.Count; index++)
            PutView(views.Templates[index], channel, views.Figures(index).Lag, whitener);
    }

    /// <summary>The trough of a template's waveform on one slot.</summary>
    public Trough TroughOn(SlotRows mean, int slot)
    {
        var lag = Math.Clamp(timing.Samples(LongestLagMs), 1, timing.TemplateBefore - 1);
        return mean.FindTrough(slot, timing.TemplateBefore - lag, timing.TemplateBefore + lag);
    }

    /// <summary>The features, in µV, that a waveform has on any channel's electrodes around any place.</summary>
    public void ProjectOn(int channel, SlotRows mean, double trough, Span<float> features)
    {
        if (channel == mean.Channel)
        {
            mean.Project(basis, trough, features);
            return;
        }

        mean.Project(basis, trough, ownFeatures);
        var ownBySlot = MemoryMarshal.Cast<float, Vector256<float>>(ownFeatures);
        var bySlot = MemoryMarshal.Cast<float, Vector256<float>>(features);
        var channels = layout.Channels(channel);
        for (var slot = 0; slot < channels.Length; slot++)
        {
            var ownSlot = layout.SlotOf(channels[slot], mean.Channel);
            bySlot[slot] = ownSlot == SnippetLayout.NoSlot ? Vector256<float>.Zero : ownBySlot[ownSlot];
        }
    }

    private void PutView(Template template, int channel, float lag, Whitener whitener)
    {
        Span<float> features = stackalloc float[layout.FeatureCount(channel)];
        Span<float> slope = stackalloc float[features.Length];
        ProjectOn(channel, template.Mean, timing.TemplateBefore + lag, features);
        basis.Slope(features, slope);
        whitener.Apply(features, features);
        whitener.Apply(slope, slope);

        var ratePerMs = Math.Max(template.Tally.RatePerSample * timing.SamplesPerMs, LowestRateHz / 1000);
        ref var figures = ref viewsByChannel[channel].Put(template, features, slope);
        figures.Lag = lag;
        figures.LogOdds = (float)Math.Log(Math.Min(1, ratePerMs * EventWidthMs));
        if (channel == template.Channel)
            template.Energy = figures.Energy;
    }

    private void RemoveViews(Template template)
    {
        foreach (var channel in template.ViewChannels)
            viewsByChannel[channel].Remove(template);
        template.ViewChannels.Clear();
    }
}
