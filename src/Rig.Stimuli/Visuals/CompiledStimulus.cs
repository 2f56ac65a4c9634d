using Rig.Stimuli.Images;
using Rig.Stimuli.Scenes;

namespace Rig.Stimuli.Visuals;

/// <summary>A stimulus as one display will really show it, from <see cref="Stimulus.Compile"/>.</summary>
/// <param name="Scene">Every frame of the epoch, including the background before and after the visuals.</param>
/// <param name="Images">The images that the scene shows, by content hash.</param>
/// <param name="OnsetFrame">The index of the first frame after <see cref="Stimulus.Pre"/>.</param>
/// <param name="StimulusFrames">The length of <see cref="Stimulus.Duration"/> in frames.</param>
/// <param name="RestFrames">
/// The length of <see cref="Stimulus.Rest"/> in frames, with any that fill the last refresh in pattern mode.
/// </param>
/// <param name="Warnings">A sentence for each way in which the scene differs from what was asked for.</param>
public sealed record CompiledStimulus(
    Scene Scene,
    IReadOnlyDictionary<string, LinearImage> Images,
    int OnsetFrame,
    int StimulusFrames,
    int RestFrames,
    IReadOnlyList<string> Warnings
);
