using Rig.Core;
using Rig.Core.Settings;
using Rig.Experiments.Analyses;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Protocols;

[Protocol(
    "reversing-gratings",
    "Square gratings that reverse in contrast, from fine to coarse (Karamanlis and Gollisch 2021)."
)]
public sealed record ReversingGratings : TrialProtocol, ICheckedSettings
{
    public ReversingGratings() => Repeats = 2;

    [Parameter("Widths of the bars.", 0.1, 100_000)]
    public IReadOnlyList<double> BarsUm { get; init; } = [15, 30, 60, 120, 240];

    [Parameter(
        "Evenly spaced positions for each width, or one number for all. By default 1, 2 or 4, rising with the width.",
        1,
        16
    )]
    public IReadOnlyList<int>? Phases { get; init; }

    [Parameter("Weber contrast of the bars.", 0, 1)]
    public double Contrast { get; init; } = 1;

    [Parameter("Time from one reversal to the next.", 1, 60_000)]
    public double ReversalMs { get; init; } = 1000;

    [Parameter("Reversals of each grating.", 2, 10_000)]
    public int Reversals { get; init; } = 20;

    [Parameter(
        "Shows the grating for only this long after each reversal, then the background; all the time if left out.",
        1,
        60_000
    )]
    public double? FlashMs { get; init; }

    [Parameter("Background between gratings.", 0, 600_000)]
    public double GreyMs { get; init; } = 2000;

    [Parameter("Turns the bars anticlockwise from upright.", -360, 360)]
    public double AngleDeg { get; init; }

    public IEnumerable<(string Property, string Cause)> Problems()
    {
        if (Phases is { Count: > 1 } && Phases.Count != BarsUm.Count)
            yield return (
                nameof(Phases),
                $"phases must be one number, or one for each of the {BarsUm.Count} bar widths"
            );
        if (FlashMs > ReversalMs)
            yield return (nameof(FlashMs), "flash_ms must not be longer than reversal_ms");
    }

    public override Findings Analyse(TrialSet set) =>
        ReversalAnalysis.Gratings(set, set.Screen.FrameHz / (2 * Math.Max(1, set.Screen.FramesIn(ReversalMs.Ms()))));

    protected override IEnumerable<Stimulus> Stimuli(Experiment rig)
    {
        int period = Math.Max(1, rig.Screen.FramesIn(ReversalMs.Ms())),
            lit = FlashMs is { } flash ? rig.Screen.FramesIn(flash.Ms()) : period;
        var reversing = FlashMs is null
            ? Signal.Steps(Enumerable.Range(0, Reversals).Select(Sign), ReversalMs.Ms())
            : Signal.ByFrame(frame => frame % period < lit ? Sign(frame / period) : 0);
        return from repeat in Enumerable.Range(0, Repeats)
            from bar in BarsUm.Index()
            let phases = Phases?[Math.Min(bar.Index, Phases.Count - 1)]
                ?? bar.Item switch
                {
                    < 30 => 1,
                    < 120 => 2,
                    _ => 4,
                }
            // Reversal supplies the other half of the cycle.
            from phaseDeg in Enumerable.Range(0, phases).Select(step => 180.0 * step / phases)
            let grating = new Grating(2 * bar.Item, reversing) { Square = true, PhaseDeg = phaseDeg }.Rotated(AngleDeg)
            select grating
                .For((Reversals * period / rig.Screen.FrameHz).Seconds())
                .Labelled("bar_um", bar.Item)
                .Labelled("phase_deg", phaseDeg) with
            {
                Tail = GreyMs.Ms(),
            };
    }

    private double Sign(int reversal) => reversal % 2 == 0 ? Contrast : -Contrast;
}
