using Rig.Stimuli.Scenes;

namespace Rig.Stimuli.Visuals;

/// <summary>
/// A parameter of a visual that may change from frame to frame, such as a contrast, a size or a position. A plain
/// number can be given wherever a signal is asked for.
/// </summary>
/// <remarks>
/// Time is 0 on the first frame of the signal's visual. A signal is sampled for every frame before its epoch starts,
/// and the values are stored, so its function cannot react to anything that happens during the epoch. For that, see
/// <see cref="Live"/>. A value that is NaN or infinite is refused.
/// </remarks>
/// <example>
/// A spot that grows at 200 µm/s while it flickers at 4 Hz:
/// <code>
/// var diameterUm = Signal.Of(seconds => 50 + (200 * seconds));
/// var spot = new Spot(diameterUm, contrast: Signal.Sine(hz: 4, amplitude: 0.5));
/// </code>
/// </example>
public sealed class Signal
{
    private readonly Sampler sampler;

    private Signal(Sampler sampler) => this.sampler = sampler;

    /// <summary>Gives a signal's values for a layer that lasts this many frames.</summary>
    private delegate Track Sampler(SceneBuilder builder, int frames);

    /// <summary>A signal that has the same value on every frame.</summary>
    /// <param name="value">The value, in the units of the parameter that it is given to.</param>
    public static implicit operator Signal(double value) => new((_, _) => Track.Constant(value));

    /// <summary>A signal that follows a function of time.</summary>
    /// <param name="ofSeconds">Gives the value from the time at the start of a frame, in seconds.</param>
    public static Signal Of(Func<double, double> ofSeconds) =>
        new((builder, frames) => SampleEachFrame(frames, frame => ofSeconds(frame / builder.Screen.FrameHz)));

    /// <summary>A signal that is given frame by frame, whatever the frame rate is.</summary>
    /// <param name="ofFrame">Gives the value from the frame's index, which is 0 on the visual's first frame.</param>
    public static Signal ByFrame(Func<int, double> ofFrame) => new((_, frames) => SampleEachFrame(frames, ofFrame));

    /// <summary>A sine that starts at 0: amplitude · sin(2π · hz · t).</summary>
    /// <param name="hz">The temporal frequency.</param>
    /// <param name="amplitude">The peak value, which is half of the range from trough to peak.</param>
    public static Signal Sine(double hz, double amplitude = 1) =>
        Of(seconds => amplitude * double.SinPi(2 * hz * seconds));

    /// <summary>A signal that takes each value in turn, and then keeps the last one.</summary>
    /// <param name="values">One value for each step; there must be at least one.</param>
    /// <param name="each">How long a step lasts. It is rounded to whole frames, and is at least one frame.</param>
    public static Signal Steps(IEnumerable<double> values, TimeSpan each)
    {
        float[] steps = [.. values.Select(value => (float)value)];
        return new Signal(
            (builder, _) =>
            {
                var framesPerStep = Math.Max(1, builder.WholeFrames(each, "A step"));
                return new Track(steps, Hold: framesPerStep);
            }
        );
    }

    /// <summary>
    /// A signal that can be changed while its epoch is shown. In a script, <c>rig.Live(initial)</c> makes one and
    /// chooses its slot.
    /// </summary>
    /// <param name="slot">Which of the stage's <see cref="LiveValues"/> it follows.</param>
    public static Signal Live(int slot) => new((_, _) => new Track(Values: [0], LiveSlot: slot));

    /// <summary>The values for a layer that lasts this many frames, with an offset added to each.</summary>
    internal Track Sample(SceneBuilder builder, int frames, double offset = 0)
    {
        var track = sampler(builder, frames);
        if (track.Values.Length == 0 || !track.Values.All(float.IsFinite))
            throw builder.Error("a parameter is empty, NaN or infinite on some frame");
        if (offset == 0)
            return track;

        return track with
        {
            Values = [.. track.Values.Select(value => (float)(value + offset))],
        };
    }

    private static Track SampleEachFrame(int frames, Func<int, double> ofFrame)
    {
        // A track needs a value even if its layer is never shown.
        var values = new float[Math.Max(1, frames)];
        for (var frame = 0; frame < values.Length; frame++)
            values[frame] = (float)ofFrame(frame);
        return new Track(values);
    }
}
