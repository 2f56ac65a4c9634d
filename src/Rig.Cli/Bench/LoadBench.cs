using Rig.Simulation;

namespace Rig.Cli.Bench;

/// <summary>
/// What it costs to detect and sort an array's spikes and map its receptive fields, as <see cref="LoadTimer"/> measures
/// it.
/// </summary>
/// <param name="Channels">The number of electrodes.</param>
/// <param name="SampleRateHz">The number of samples a second on each of them.</param>
/// <param name="Cells">The number of simulated cells, without the faint background.</param>
/// <param name="Units">The number of units that the sorter had at the end.</param>
/// <param name="Seconds">The length of the signal that followed the learning of templates.</param>
/// <param name="LearningCores">The share of one core that the work takes while templates are learnt.</param>
/// <param name="Cores">The share of one core that it takes afterwards. Above 1, it would fall behind.</param>
/// <param name="LatencyMs">
/// The 99th percentile of the time from a spike's trough until it has its unit. This includes waiting for samples,
/// waiting for earlier blocks, and the work itself. It is infinite if it is over 100 ms.
/// </param>
/// <param name="PeakMegabytes">The most memory that the whole process has held so far.</param>
/// <param name="WellSorted">The share of the scored cells, from 0 to 1, that are well sorted.</param>
/// <param name="ScoredCells">The number of cells that are deep enough for <see cref="SortingScore"/>.</param>
/// <param name="Course">The memory and the units after each tenth of <paramref name="Seconds"/>.</param>
internal sealed record LoadBench(
    int Channels,
    double SampleRateHz,
    int Cells,
    int Units,
    double Seconds,
    double LearningCores,
    double Cores,
    double LatencyMs,
    double PeakMegabytes,
    double WellSorted,
    int ScoredCells,
    IReadOnlyList<LoadCheckpoint> Course
)
{
    /// <summary>The kind of tissue on which it was measured.</summary>
    public TissueKind Tissue { get; } = TissueKind.Realistic;
}

/// <summary>What the analysis held at one time during a measurement of its load.</summary>
/// <param name="Seconds">The length of signal since the learning of templates.</param>
/// <param name="Megabytes">The memory that the whole process held.</param>
/// <param name="Units">The number of units that the sorter had.</param>
internal sealed record LoadCheckpoint(double Seconds, double Megabytes, int Units);
