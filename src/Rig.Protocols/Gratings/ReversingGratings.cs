using Rig.Core;
using Rig.Core.Settings;
using Rig.Experiments.Analyses;
using Rig.Stimuli.Rendering;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Protocols;

/// <summary>Tests for nonlinear subunits with gratings that fill the display and swap bright for dark.</summary>
/// <remarks>
/// The cells of an array lie anywhere relative to the bars, so each width is shown at several spatial phases. The
/// analysis gives each unit's nonlinearity index and spatial scale. For one centred cell, see
/// <see cref="SinusoidalReversal"/>.
/// </remarks>
[Protocol(
    "reversing-gratings",
    "Square gratings that reverse in contrast, from fine to coarse (Karamanlis and Gollisch 2021)."
)]
public sealed record ReversingGratings : TrialProtocol, ICheckedSettings
{
    // The phases span only half a period, since the reversal supplies the other half.
    private const double PhaseSpanDeg = 180;

    /// <summary>Starts with two passes through all the gratings.</summary>
    public ReversingGratings() => Repeats = 2;

    /// <summary>The bar widths in µm, in the order shown. A grating's period is twice its bar width.</summary>
    [Parameter("Widths of the bars.", 0.1, 100_000)]
    public IReadOnlyList<double> BarsUm { get; init; } = [15, 30, 60, 120, 240];

    /// <summary>
    /// The number of spatial phases for each of <see cref="BarsUm"/>. Null gives one phase to bars under 30 µm, two to
    /// bars under 120 µm, and four to the rest.
    /// </summary>
    [Parameter(
        "Evenly spaced positions for each width, or one number for all. By default 1, 2 or 4, rising with the width.",
        1,
        16
    )]
    public IReadOnlyList<int>? Phases { get; init; }

    /// <summary>How far the bars are above and below the background, as a share of the background.</summary>
    [Parameter("Weber contrast of the bars.", 0, 1)]
    public double Contrast { get; init; } = 1;

    /// <summary>Half a cycle of the stimulus, in ms. It is rounded to whole frames.</summary>
    [Parameter("Time from one reversal to the next.", 1, 60_000)]
    public double ReversalMs { get; init; } = 1000;

    /// <summary>The length of a trial in half cycles. Its first whole cycle is left out of the analysis.</summary>
    [Parameter("Reversals of each grating.", 2, 10_000)]
    public int Reversals { get; init; } = 20;

    /// <summary>Turns each half cycle into a flash of this many ms, at most <see cref="ReversalMs"/>.</summary>
    [Parameter(
        "Shows the grating for only this long after each reversal, then the background; all the time if left out.",
        1,
        60_000
    )]
    public double? FlashMs { get; init; }

    /// <summary>The pause after each grating, in ms. It is part of the grating's trial.</summary>
    [Parameter("Background between gratings.", 0, 600_000)]
    public double GreyMs { get; init; } = 2000;

    /// <summary>The orientation of the bars in degrees: 0 is vertical, and 90 horizontal.</summary>
    [Parameter("Turns the bars anticlockwise from upright.", -360, 360)]
    public double AngleDeg { get; init; }

    /// <inheritdoc/>
    public IEnumerable<(string Property, string Cause)> Problems()
    {
        if (Phases is { Count: > 1 } && Phases.Count != BarsUm.Count)
        {
            var cause = $"phases must be one number, or one for each of the {BarsUm.Count} bar widths";
            yield return (nameof(Phases), cause);
        }
        if (FlashMs > ReversalMs)
            yield return (nameof(FlashMs), "flash_ms must not be longer than reversal_ms");
    }

    /// <inheritdoc/>
    public override Findings Analyse(TrialSet set)
    {
        var framesPerCycle = 2 * FramesPerReversal(set.Screen);
        return ReversalAnalysis.Analyse(set, frequencyHz: set.Screen.FrameHz / framesPerCycle);
    }

    /// <inheritdoc/>
    protected override IEnumerable<Stimulus> Stimuli(Experiment rig)
    {
        var contrast = ReversingContrast(rig.Screen);
        var frames = Reversals * FramesPerReversal(rig.Screen);
        var duration = (frames / rig.Screen.FrameHz).Seconds();

        for (var repeat = 0; repeat < Repeats; repeat++)
        {
            foreach (var (barUm, phaseDeg) in WidthsAndPhases())
            {
                var grating = new Grating(periodUm: 2 * barUm, contrast) { Square = true, PhaseDeg = phaseDeg };
                var stimulus = new Stimulus(duration, grating.Rotated(AngleDeg)) { Tail = GreyMs.Ms() };
                yield return stimulus
                    .Labelled(ReversalAnalysis.BarKey, barUm)
                    .Labelled(ReversalAnalysis.PhaseKey, phaseDeg);
            }
        }
    }

    /// <summary>The wider the bars, the more a cell's response depends on where their edges fall.</summary>
    private static int DefaultPhaseCount(double barUm) =>
        barUm switch
        {
            < 30 => 1,
            < 120 => 2,
            _ => 4,
        };

    private IEnumerable<(double BarUm, double PhaseDeg)> WidthsAndPhases()
    {
        for (var bar = 0; bar < BarsUm.Count; bar++)
        {
            var phaseCount = PhaseCount(bar);
            for (var phase = 0; phase < phaseCount; phase++)
                yield return (BarsUm[bar], PhaseSpanDeg * phase / phaseCount);
        }
    }

    private int PhaseCount(int bar)
    {
        if (Phases is null)
            return DefaultPhaseCount(BarsUm[bar]);
        return Phases.Count == 1 ? Phases[0] : Phases[bar];
    }

    private int FramesPerReversal(Screen screen) => Math.Max(1, screen.FramesIn(ReversalMs.Ms()));

    private Signal ReversingContrast(Screen screen)
    {
        if (FlashMs is not { } flashMs)
            return Signal.Steps(Enumerable.Range(0, Reversals).Select(ContrastAfter), each: ReversalMs.Ms());

        var framesPerReversal = FramesPerReversal(screen);
        var flashFrames = screen.FramesIn(flashMs.Ms());
        return Signal.ByFrame(frame =>
        {
            var (reversal, framesSinceReversal) = Math.DivRem(frame, framesPerReversal);
            return framesSinceReversal < flashFrames ? ContrastAfter(reversal) : 0;
        });
    }

    private double ContrastAfter(int reversal) => reversal % 2 == 0 ? Contrast : -Contrast;
}
