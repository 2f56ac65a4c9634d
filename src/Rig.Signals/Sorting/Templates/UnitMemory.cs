namespace Rig.Signals.Sorting;

/// <summary>
/// Converts between a library's units and <see cref="LearntUnit"/>s, which do not depend on the sorter.
/// </summary>
/// <remarks>
/// Copying every template of a large array takes milliseconds. So each unit holds on to its last copy, and when only
/// the ids have changed, only the units that are new are copied.
/// </remarks>
internal sealed class UnitMemory(TemplateLibrary library, SnippetLayout layout, SpikeTiming timing)
{
    /// <summary>A restored unit's estimates of its errors count as this many spikes, and then fade.</summary>
    private const int RememberedSpikes = 500;

    /// <summary>A copy of the units. Unless it is to be fresh, it uses older copies where it can.</summary>
    public LearntUnits Copy(float[] noiseUv, bool isFresh)
    {
        LearntUnit[] copies = [.. library.Units.Select(unit => Copy(unit, isFresh))];
        return new LearntUnits(copies, library.NextId, library.MergedInto.ToDictionary(), noiseUv);
    }

    /// <summary>Fills an empty library with the units of an earlier one.</summary>
    public void Restore(LearntUnits learnt)
    {
        library.NextId = learnt.NextId;
        foreach (var (duplicateId, keptId) in learnt.MergedInto)
            library.MergedInto[duplicateId] = keptId;

        foreach (var unit in learnt.Units)
        {
            var waveform = unit.Waveforms.MaxBy(candidate => candidate.Spikes)!;
            var template = new Template(ToMean(waveform), waveform.Spikes, bornAt: 0, library.Store)
            {
                Id = unit.Id,
                Tally = SpikeTally.From(unit),
            };
            template.Tally.MeanIntervalSamples = 1000 * timing.SamplesPerMs / unit.RateHz;
            if (unit is { ConfusedShare: { } confused, Contamination: { } contamination })
                template.Tally.Errors = SpikeErrors.Assumed(
                    Math.Min(unit.Spikes, RememberedSpikes),
                    confused,
                    contamination
                );
            library.Add(template);
        }
    }

    private LearntUnit Copy(Template unit, bool isFresh)
    {
        if (!isFresh && unit.LastCopy is { } earlier)
            return earlier;

        var errors = unit.Tally.Errors;
        unit.LastCopy = unit.Tally.ToLearnt(unit.Id, [ToWaveform(unit)]) with
        {
            RateHz = 1000 * timing.SamplesPerMs * unit.Tally.RatePerSample,
            ConfusedShare = errors.Spikes > 0 ? errors.MissedShare : null,
            Contamination = errors.Spikes > 0 ? Math.Max(errors.FalseShare, errors.RefractoryShare) : null,
        };
        return unit.LastCopy;
    }

    private MeanWaveform ToWaveform(Template template)
    {
        var mean = template.Mean;
        var valuesUv = new float[mean.Channels.Length * mean.Length];
        for (var slot = 0; slot < mean.Channels.Length; slot++)
            mean[slot].CopyTo(valuesUv.AsSpan(slot * mean.Length));

        var pointMs = 1 / timing.SamplesPerMs;
        return new MeanWaveform(mean.Channels.ToArray(), valuesUv, pointMs, timing.TemplateBefore, template.Weight);
    }

    /// <summary>
    /// A waveform on this sorter's electrodes and samples. It is zero wherever the waveform is unknown.
    /// </summary>
    private SlotRows ToMean(MeanWaveform waveform)
    {
        var mean = library.NewMean(waveform.Channels[0]);
        foreach (var (sourceSlot, channel) in waveform.Channels.Index())
        {
            var slot = layout.SlotOf(channel, mean.Channel);
            if (slot != SnippetLayout.NoSlot)
                Resample(waveform, sourceSlot, mean[slot]);
        }
        return mean;
    }

    private void Resample(MeanWaveform waveform, int sourceSlot, Span<float> target)
    {
        var sourcePoints = waveform.ValuesUv.Count / waveform.Channels.Count;
        var sourceStart = sourceSlot * sourcePoints;
        var pointsPerSample = 1 / (timing.SamplesPerMs * waveform.PointMs);
        for (var sample = 0; sample < target.Length; sample++)
        {
            // Rounding keeps a waveform of the same rate exactly as it was.
            var place = Math.Round(waveform.TroughPoint + ((sample - timing.TemplateBefore) * pointsPerSample), 6);
            if (place < 0 || place > sourcePoints - 1)
                continue;

            var beforeUv = waveform.ValuesUv[sourceStart + (int)place];
            var afterUv = waveform.ValuesUv[sourceStart + (int)Math.Ceiling(place)];
            target[sample] = float.Lerp(beforeUv, afterUv, (float)(place % 1));
        }
    }
}
