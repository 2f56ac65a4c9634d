using Rig.Core.Rigs;
using Rig.Recordings;
using Rig.Stimuli.Calibration;
using Rig.Stimuli.Rendering;

namespace Rig.Experiments.Running;

/// <summary>Another name for <see cref="FrameSequence"/>, which new programs should use.</summary>
public sealed class FrameReel
{
    private FrameReel(FrameSequence sequence) => Sequence = sequence;

    /// <summary>The frames themselves.</summary>
    public FrameSequence Sequence { get; }

    /// <inheritdoc cref="FrameSequence.Screen"/>
    public Screen Screen => Sequence.Screen;

    /// <inheritdoc cref="FrameSequence.Frames"/>
    public long Frames => Sequence.Frames;

    /// <summary>What a protocol would show, as far as the frame <paramref name="endFrame"/>.</summary>
    public static FrameReel Of(
        Protocol what,
        Screen screen,
        long seed,
        long endFrame = long.MaxValue,
        LightPath? light = null,
        IReadOnlyList<AmplifierDescription>? amplifiers = null
    )
    {
        var rig = new RigOutline(screen) { Light = light ?? LightPath.Unknown, Amplifiers = amplifiers ?? [] };
        return new FrameReel(FrameSequence.Of(what, rig, seed, endFrame));
    }

    /// <inheritdoc cref="FrameSequence.Of(Recording)"/>
    public static FrameReel Of(Recording recording) => new(FrameSequence.Of(recording));

    /// <inheritdoc cref="FrameSequence.Highlights"/>
    public IReadOnlyList<long> Highlights(long first, long end, int count) => Sequence.Highlights(first, end, count);

    /// <inheritdoc cref="FrameSequence.Seek"/>
    public IEnumerable<(long Frame, PreparedScene Scene)> Seek(IEnumerable<long> frames, IRenderer renderer) =>
        Sequence.Seek(frames, renderer);
}
