using Rig.Core.Devices;

namespace Rig.Experiments.Electrodes;

/// <summary>How a dynamic clamp turns a voltage into a current.</summary>
/// <param name="Channel">The input that carries the membrane potential.</param>
/// <param name="InputMvPerVolt">What a volt at that input means.</param>
/// <param name="CommandPaPerVolt">What a volt at the output injects.</param>
/// <param name="ExcitationMv">The reversal potential of excitation.</param>
/// <param name="InhibitionMv">The reversal potential of inhibition.</param>
/// <param name="HoldingPa">A steady current, to which those of the conductances are added.</param>
/// <param name="LimitPa">The most current that is injected either way.</param>
/// <param name="LateTicks">The clamp stops at the first late tick beyond this many.</param>
internal sealed record ClampLoop(
    int Channel,
    double InputMvPerVolt,
    double CommandPaPerVolt,
    double ExcitationMv,
    double InhibitionMv,
    double HoldingPa,
    double LimitPa,
    int LateTicks
);

/// <summary>The current that two conductances would pass at the voltage just read.</summary>
/// <remarks>
/// The board calls this on its real-time thread at each tick of its clock, between reading the inputs and writing the
/// output. Each current is kept, so that the recording has what was really injected.
/// </remarks>
internal sealed class ConductanceSignal : OutputSignal
{
    private readonly double[] excitationNs;
    private readonly double[] inhibitionNs;
    private readonly ClampLoop loop;
    private readonly float[] injectedPa;
    private int ticks;

    /// <summary>Prepares one sweep. The conductances have a value for each tick.</summary>
    public ConductanceSignal(double[] excitationNs, double[] inhibitionNs, ClampLoop loop)
        : base(samples: excitationNs.Length)
    {
        this.excitationNs = excitationNs;
        this.inhibitionNs = inhibitionNs;
        this.loop = loop;
        injectedPa = new float[excitationNs.Length];

        // Touched now, so that no page faults in the real-time thread.
        Array.Clear(injectedPa);
    }

    /// <inheritdoc/>
    public override bool NeedsInputs => true;

    /// <summary>The ticks at which the current was cut down to the limit.</summary>
    public int LimitedTicks { get; private set; }

    /// <summary>The ticks that the computer missed.</summary>
    public int LateTicks { get; private set; }

    /// <summary>The current at each tick so far.</summary>
    public float[] InjectedPa() => injectedPa[..ticks];

    /// <inheritdoc/>
    protected override double Volts(long index, ReadOnlySpan<double> inputVolts)
    {
        // g(V − E) flows out through a real conductance, so the pipette injects its opposite.
        var membraneMv = inputVolts[loop.Channel] * loop.InputMvPerVolt;
        var excitationPa = excitationNs[index] * (loop.ExcitationMv - membraneMv);
        var inhibitionPa = inhibitionNs[index] * (loop.InhibitionMv - membraneMv);
        var wantedPa = loop.HoldingPa + excitationPa + inhibitionPa;

        var limitedPa = Math.Clamp(wantedPa, -loop.LimitPa, loop.LimitPa);
        if (limitedPa != wantedPa)
            LimitedTicks++;
        injectedPa[ticks] = (float)limitedPa;
        ticks++;
        return limitedPa / loop.CommandPaPerVolt;
    }

    /// <inheritdoc/>
    protected override bool SurvivesLateTick()
    {
        LateTicks++;
        return LateTicks <= loop.LateTicks;
    }
}
