using Rig.Stimuli.Images;
using Rig.Stimuli.Scenes;

namespace Rig.Experiments.Running;

/// <summary>An epoch that a protocol would show.</summary>
/// <param name="Scene">Its frames, as data.</param>
/// <param name="Images">The images that the scene shows, by hash.</param>
public sealed record PreviewedEpoch(Scene Scene, IReadOnlyDictionary<string, LinearImage> Images);
