namespace Rig.Experiments;

/// <summary>Tells a search whether the operator wants it to stop and take its answer as it stands.</summary>
public sealed class Acceptance
{
    private readonly OperatorControls controls;
    private readonly int countAtStart;

    internal Acceptance(OperatorControls controls)
    {
        this.controls = controls;
        countAtStart = controls.AcceptCount;
    }

    /// <summary>The operator has pressed Accept since <see cref="Experiment.BeginSearch"/> was called.</summary>
    public bool IsAccepted => controls.AcceptCount != countAtStart;
}
