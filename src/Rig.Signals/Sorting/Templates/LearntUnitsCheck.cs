namespace Rig.Signals.Sorting;

/// <summary>Finds what would make <see cref="LearntUnits"/> unsafe to go on from.</summary>
internal static class LearntUnitsCheck
{
    /// <summary>What is wrong with them on an array of this many electrodes, or null if nothing is.</summary>
    public static string? FaultOf(LearntUnits learnt, int electrodes)
    {
        if (
            learnt.NoiseUv.Count != electrodes
            || !learnt.NoiseUv.All(noiseUv => float.IsFinite(noiseUv) && noiseUv >= 0)
        )
            return $"they do not have a level of noise for each of {electrodes} electrodes";
        if (learnt.NextId < 0)
            return $"the next id is {learnt.NextId}";

        var lastId = -1;
        foreach (var unit in learnt.Units)
        {
            if (unit.Id <= lastId || unit.Id >= learnt.NextId || learnt.MergedInto.ContainsKey(unit.Id))
                return $"unit {unit.Id} is out of order, merged away or not below the next id";
            if (!HasPossibleCounts(unit))
                return $"unit {unit.Id} has an impossible count or amplitude";
            if (unit.Waveforms.Count == 0 || !unit.Waveforms.All(waveform => IsPossible(waveform, electrodes)))
                return $"unit {unit.Id} has no waveform, or an impossible one";
            lastId = unit.Id;
        }

        foreach (var (duplicateId, keptId) in learnt.MergedInto)
        {
            if (keptId < 0 || keptId >= duplicateId || duplicateId >= learnt.NextId)
                return $"unit {duplicateId} cannot have been merged into unit {keptId}";
        }
        return null;
    }

    private static bool HasPossibleCounts(LearntUnit unit) =>
        unit is { RateHz: >= 0, ConfusedShare: null or (>= 0 and <= 1), Contamination: null or (>= 0 and <= 1) }
        && unit.RefractorySpikes >= 0
        && unit.RefractorySpikes <= unit.Spikes
        && double.IsFinite(unit.AmplitudeUv + unit.LargestAmplitudeUv)
        && unit.SmallestAmplitudeUv >= 0
        && unit.SmallestAmplitudeUv <= unit.LargestAmplitudeUv;

    private static bool IsPossible(MeanWaveform waveform, int electrodes)
    {
        var channels = waveform.Channels;
        if (channels.Count == 0 || channels.Any(channel => channel < 0 || channel >= electrodes))
            return false;

        var (points, valuesLeftOver) = Math.DivRem(waveform.ValuesUv.Count, channels.Count);
        var hasTimes = waveform.PointMs > 0 && waveform.TroughPoint >= 0 && waveform.TroughPoint < points;
        return hasTimes && valuesLeftOver == 0 && waveform.Spikes > 0 && waveform.ValuesUv.All(float.IsFinite);
    }
}
