using Rig.Stimuli.Visuals;

namespace Rig.Experiments;

/// <summary>
/// A parameter that a script can change while its stimulus is shown. Use it wherever a number would do.
/// </summary>
public sealed class LiveSignal
{
    private readonly int slot;
    private readonly Action<int, float> sendToStage;
    private double current = double.NaN;

    internal LiveSignal(int slot, double value, Action<int, float> sendToStage)
    {
        this.slot = slot;
        this.sendToStage = sendToStage;
        Value = value;
    }

    /// <summary>
    /// In the units of whatever it stands for. A change takes effect from the next frame, and is recorded with that
    /// frame.
    /// </summary>
    public double Value
    {
        get => current;
        set
        {
            if (!float.IsFinite((float)value))
                throw new ArgumentOutOfRangeException(nameof(value), $"A live value cannot be {value}.");
            if (value != current)
                sendToStage(slot, (float)value);
            current = value;
        }
    }

    /// <summary>Lets it be given to any visual that takes a signal.</summary>
    public static implicit operator Signal(LiveSignal live) => Signal.Live(live.slot);
}
