namespace Rig.Experiments.Protocols;

/// <summary>The stimulus with fine spatial detail that <see cref="SurroundSteps"/> shows in the centre.</summary>
public enum CentreDetail
{
    /// <summary>A square-wave grating with an edge on the centre, so that its mean is the background.</summary>
    Grating,

    /// <summary>An image patch from a random place in the first image. It is the same in every trial.</summary>
    Patch,
}
