using Rig.Recordings.Log;

namespace Rig.Recordings.Results;

/// <summary>A step of one of a cell's runs.</summary>
/// <param name="Run">The name of the run's folder.</param>
/// <param name="Step">The step's number in that run.</param>
/// <param name="Protocol">The name of its protocol.</param>
/// <param name="Groups">The groups of its trials.</param>
public sealed record StepOfRun(string Run, int Step, string Protocol, IReadOnlyList<string> Groups);

/// <summary>A step that was pooled with no other.</summary>
/// <param name="Step">The step.</param>
/// <param name="Reason">Why not, such as "its light differs from that of step 0 of run-2".</param>
public sealed record UnpooledStep(StepOfRun Step, string Reason);

/// <summary>Steps of one protocol on one cell, whose trials were fitted together within each group.</summary>
/// <param name="Number">Counts the cell's pools from 1. Its fits and figures have this as their step.</param>
/// <param name="Setting">The setting of its last step. The others differ only in repeats, seeds and length.</param>
/// <param name="Steps">Its steps, in order of time.</param>
/// <param name="Fits">One for each model, unit and group.</param>
/// <param name="Figures">Its figures.</param>
/// <param name="Notes">A sentence for anything else that a reader must know, such as units that were left out.</param>
public sealed record Pool(
    int Number,
    StepSetting Setting,
    IReadOnlyList<StepOfRun> Steps,
    IReadOnlyList<FitRecord> Fits,
    IReadOnlyList<FigureRecord> Figures,
    IReadOnlyList<string> Notes
)
{
    /// <summary>The names of the runs that have trials in a group.</summary>
    public IReadOnlyList<string> RunsOf(string group) =>
        [.. Steps.Where(step => step.Groups.Contains(group)).Select(step => step.Run).Distinct()];
}

/// <summary>What came of pooling one cell's runs.</summary>
/// <param name="Cell">The cell's number.</param>
/// <param name="Pools">The steps that were pooled, with their fits.</param>
/// <param name="Unpooled">Every other step that showed a stimulus.</param>
public sealed record CellPools(int Cell, IReadOnlyList<Pool> Pools, IReadOnlyList<UnpooledStep> Unpooled);
