using Rig.Core;
using Rig.Core.Settings;

namespace Rig.Experiments.Protocols;

/// <summary>Starts a group, such as control, drug or wash, which holds until the next one is started.</summary>
[Protocol("set-group", "Starts a group such as control, drug or wash. The steps that follow are fitted under it.")]
public sealed record SetGroup : Protocol<string>
{
    /// <summary>The name under which the fits and figures of the following trials are listed.</summary>
    [Parameter("The group's name.")]
    public string Group { get; init; } = "control";

    /// <summary>The time that a drug gets to act or to wash out, in seconds. It is recorded as an epoch.</summary>
    [Parameter("Background to show before the next step.", 0, 86_400)]
    public double WaitS { get; init; }

    /// <inheritdoc/>
    protected override bool NeedsUnits => false;

    /// <inheritdoc/>
    protected override async Task<string> Run(Experiment rig)
    {
        rig.StartGroup(Group);
        if (WaitS > 0)
            await rig.Wait(WaitS.Seconds());
        return Group;
    }
}
