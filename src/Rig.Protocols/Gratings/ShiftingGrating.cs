using Rig.Core;
using Rig.Core.Settings;
using Rig.Experiments.Analyses;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Protocols;

[Protocol(
    "shifting-grating",
    "A grating that jumps between four positions as in saccades, for recurrence sensitivity (Karamanlis and Gollisch 2021)."
)]
public sealed record ShiftingGrating : TrialProtocol
{
    internal const int Positions = 4;

    public ShiftingGrating() => Repeats = 12;

    [Parameter("Spatial period.", 0.1, 100_000)]
    public double PeriodUm { get; init; } = 240;

    [Parameter("Weber contrast of the bars.", 0, 1)]
    public double Contrast { get; init; } = 0.6;

    [Parameter("Length of a shift, which covers about two periods.", 1, 60_000)]
    public double ShiftMs { get; init; } = 100;

    [Parameter("Length of a fixation.", 1, 60_000)]
    public double FixationMs { get; init; } = 800;

    public override Findings Analyse(TrialSet set) =>
        RecurrenceAnalysis.Analyse(set, Math.Max(1, set.Screen.FramesIn(ShiftMs.Ms())) / set.Screen.FrameHz);

    protected override IEnumerable<Stimulus> Stimuli(Experiment rig)
    {
        Grating At(Signal phaseDeg) => new(PeriodUm, Contrast) { Square = true, PhaseDeg = phaseDeg };
        var shiftFrames = Math.Max(1, rig.Screen.FramesIn(ShiftMs.Ms()));
        var from = 0;
        yield return At(0).For(FixationMs.Ms());
        foreach (var to in Enumerable.Range(0, Repeats).SelectMany(_ => Tour(rig)))
        {
            // Two periods to the right, give or take the quarters that end on the new position.
            var (start, quarters) = (from, (2 * Positions) + ((to - from + Positions + 1) % Positions) - 1);
            var phase = Signal.ByFrame(frame => -90 * (start + (quarters * Math.Min(1, (double)frame / shiftFrames))));
            yield return At(phase).For((ShiftMs + FixationMs).Ms()).Labelled("from", from).Labelled("to", to);
            from = to;
        }
    }

    /// <summary>Positions that, starting and ending at 0, make each of the 16 transitions once.</summary>
    private static List<int> Tour(Experiment rig)
    {
        while (true)
        {
            var exits = Enumerable
                .Range(0, Positions)
                .Select(_ => new Queue<int>(rig.Random.Shuffled(Enumerable.Range(0, Positions))))
                .ToList();
            var tour = new List<int>();
            for (var at = 0; exits[at].TryDequeue(out at); )
                tour.Add(at);
            if (tour.Count == Positions * Positions)
                return tour;
        }
    }
}
