using Rig.Signals.Sorting;

namespace Rig.Experiments.Live;

/// <summary>What a spike finder knows of an array's tissue. It never changes, so any thread may read it.</summary>
/// <param name="Sorted">The sorter's units; null if the spikes are not sorted.</param>
/// <param name="ActiveElectrodes">The electrodes that count as units; null if the spikes are sorted.</param>
internal sealed record UnitSnapshot(LearntUnits? Sorted, IReadOnlyList<int>? ActiveElectrodes);
