namespace Rig.Experiments.Analyses;

/// <summary>Makes an analysis of a plain function. It gets only whole trials that count.</summary>
internal sealed class FunctionAnalysis(Func<TrialSet, Findings> analyse) : IAnalysis
{
    /// <inheritdoc/>
    public Findings Analyse(TrialSet set) => analyse(set);
}
