namespace Rig.Signals.Sorting;

/// <summary>
/// Converts between a library's units and <see cref="LearntUnit"/>s, which do not depend on the sorter.
/// </summary>
/// <remarks>
/// Copying every template of a large array takes milliseconds. So each unit holds on to its last copy, and when only
/// the ids have changed, only the units that are new or have taken in another are copied.
/// </remarks>
/// <param name="layout">The electrodes of each channel's snippet.</param>
internal sealed class UnitMemory(SnippetLayout layout)
{
    /// <summary>A copy of a unit: its last one, unless that lacks a template or a fresh one is asked for.</summary>
    public LearntUnit Copy(TrackedUnit unit, bool isFresh)
    {
        if (isFresh || unit.LastCopy?.Waveforms.Count != unit.Templates.Count)
            unit.LastCopy = unit.ToLearnt([.. unit.Templates.Select(ToWaveform)]);
        return unit.LastCopy;
    }

    /// <summary>
    /// A waveform on this sorter's electrodes and points. It is zero wherever the waveform is unknown.
    /// </summary>
    public Template ToTemplate(MeanWaveform waveform)
    {
        var channels = layout.Channels(waveform.Channels[0]);
        var values = new float[channels.Length * Snippet.Points];
        foreach (var (sourceSlot, channel) in waveform.Channels.Index())
        {
            var slot = channels.IndexOf(channel);
            if (slot >= 0)
                Resample(waveform, sourceSlot, values.AsSpan(slot * Snippet.Points, Snippet.Points));
        }
        return new Template(channels[0], values, waveform.Spikes);
    }

    private static void Resample(MeanWaveform waveform, int sourceSlot, Span<float> target)
    {
        var sourcePoints = waveform.ValuesUv.Count / waveform.Channels.Count;
        var sourceStart = sourceSlot * sourcePoints;
        var sourcePointsPerPoint = Snippet.PointMs / waveform.PointMs;
        for (var point = 0; point < target.Length; point++)
        {
            var place = waveform.TroughPoint + ((point - Snippet.TroughPoint) * sourcePointsPerPoint);
            if (place < 0 || place > sourcePoints - 1)
                continue;

            var beforeUv = waveform.ValuesUv[sourceStart + (int)place];
            var afterUv = waveform.ValuesUv[sourceStart + (int)Math.Ceiling(place)];
            target[point] = float.Lerp(beforeUv, afterUv, (float)(place % 1));
        }
    }

    private MeanWaveform ToWaveform(Template template)
    {
        var channels = layout.Channels(template.Channel).ToArray();
        var valuesUv = template.Values.ToArray();
        return new MeanWaveform(channels, valuesUv, Snippet.PointMs, Snippet.TroughPoint, template.Weight);
    }
}
