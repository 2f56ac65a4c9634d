using Rig.Stimuli.Images;
using Rig.Stimuli.Rendering;

namespace Rig.Experiments.Analyses;

/// <summary>All that an analysis may use, both during a run and when a recording is fitted again.</summary>
/// <param name="Trials">The trials of one group that count, in the order shown.</param>
/// <param name="Units">The ids of the good units. The target comes first.</param>
/// <param name="Screen">The display's geometry and frame rate.</param>
/// <param name="Known">What earlier steps found, such as receptive fields.</param>
/// <param name="Image">Gives an image of the trials' scenes by its hash.</param>
/// <param name="Cancel">
/// Set when the result is no longer wanted. A long analysis should look at it now and then.
/// </param>
public sealed record TrialSet(
    IReadOnlyList<Trial> Trials,
    IReadOnlyList<int> Units,
    Screen Screen,
    Knowledge Known,
    Func<string, LinearImage> Image,
    CancellationToken Cancel
);
