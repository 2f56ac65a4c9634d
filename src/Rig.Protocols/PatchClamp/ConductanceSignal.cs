using Rig.Core.Devices;

namespace Rig.Experiments.Electrodes;

/// <summary>How a dynamic clamp turns a voltage into a current.</summary>
/// <param name="Channel">The input that carries the membrane potential.</param>
/// <param name="LateTicks">It stops at the first late tick beyond this many.</param>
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
internal sealed class ConductanceSignal : OutputSignal
{
    private readonly double[] excitationNs;
    private readonly double[] inhibitionNs;
    private readonly ClampLoop loop;
    private readonly float[] injectedPa;
    private int ticks;

    public ConductanceSignal(double[] excitationNs, double[] inhibitionNs, ClampLoop loop)
        : base(excitationNs.Length)
    {
        (this.excitationNs, this.inhibitionNs, this.loop, injectedPa) = (
            excitationNs,
            inhibitionNs,
            loop,
            new float[excitationNs.Length]
        );
        // Touched now, so that no page faults in the real-time thread.
        Array.Clear(injectedPa);
    }

    public override bool NeedsInputs => true;

    /// <summary>Ticks at which the current was cut down to the limit.</summary>
    public int LimitedTicks { get; private set; }

    public int LateTicks { get; private set; }

    /// <summary>As far as it has got.</summary>
    public float[] InjectedPa() => injectedPa[..ticks];

    protected override double Volts(long index, ReadOnlySpan<double> inputVolts)
    {
        var mv = inputVolts[loop.Channel] * loop.InputMvPerVolt;
        // g(V − E) flows out through a real conductance, so the pipette injects its opposite.
        var wantedPa =
            loop.HoldingPa
            + (excitationNs[index] * (loop.ExcitationMv - mv))
            + (inhibitionNs[index] * (loop.InhibitionMv - mv));
        var pa = Math.Clamp(wantedPa, -loop.LimitPa, loop.LimitPa);
        LimitedTicks += pa == wantedPa ? 0 : 1;
        injectedPa[ticks++] = (float)pa;
        return pa / loop.CommandPaPerVolt;
    }

    protected override bool SurvivesLateTick() => ++LateTicks <= loop.LateTicks;
}
