using Rig.Stimuli.Scenes;

namespace Rig.Stimuli.Visuals;

/// <summary>A parameter that may vary by frame. A plain number is one too. Time is 0 on its visual's first frame.</summary>
public sealed class Signal
{
    private readonly Func<SceneBuilder, int, Track> sample;

    private Signal(Func<SceneBuilder, int, Track> sample) => this.sample = sample;

    public static implicit operator Signal(double value) => new((_, _) => Track.Constant(value));

    /// <summary>A function of time in seconds, sampled at the start of each frame before the epoch is shown.</summary>
    public static Signal Of(Func<double, double> ofSeconds) =>
        new((scene, frames) => Sampled(frames, frame => ofSeconds(frame / scene.Screen.FrameHz)));

    /// <summary>A function of the frame's index.</summary>
    public static Signal ByFrame(Func<int, double> ofFrame) => new((_, frames) => Sampled(frames, ofFrame));

    /// <summary>amplitude · sin(2π·hz·t).</summary>
    public static Signal Sine(double hz, double amplitude = 1) => Of(t => amplitude * double.SinPi(2 * hz * t));

    /// <summary>Each value in turn, for the same whole number of frames.</summary>
    public static Signal Steps(IEnumerable<double> values, TimeSpan each)
    {
        float[] steps = [.. values.Select(value => (float)value)];
        return new((scene, _) => new Track(steps, Math.Max(1, scene.WholeFrames(each, "A step"))));
    }

    /// <summary>Follows one of the stage's <see cref="LiveValues"/>.</summary>
    public static Signal Live(int slot) => new((_, _) => new Track([0], LiveSlot: slot));

    internal Track Sample(SceneBuilder scene, int frames, double plus = 0)
    {
        var track = sample(scene, frames);
        if (track.Values.Length == 0 || !track.Values.All(float.IsFinite))
            throw scene.Error("a parameter is empty, NaN or infinite on some frame");
        return plus == 0 ? track : track with { Values = [.. track.Values.Select(value => (float)(value + plus))] };
    }

    private static Track Sampled(int frames, Func<int, double> ofFrame) =>
        new([.. Enumerable.Range(0, Math.Max(1, frames)).Select(frame => (float)ofFrame(frame))]);
}
