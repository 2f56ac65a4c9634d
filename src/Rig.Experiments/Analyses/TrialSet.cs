using Rig.Stimuli.Images;
using Rig.Stimuli.Rendering;

namespace Rig.Experiments.Analyses;

/// <summary>All that an analysis may use. It is the same during a run and when a recording is fitted again.</summary>
/// <param name="Units">The good units, the target first.</param>
/// <param name="Known">What earlier steps found, such as receptive fields.</param>
/// <param name="Image">Gives an image of the trials' scenes by its hash.</param>
internal sealed record TrialSet(
    IReadOnlyList<Trial> Trials,
    IReadOnlyList<int> Units,
    Screen Screen,
    Knowledge Known,
    Func<string, LinearImage> Image,
    CancellationToken Cancel
);
