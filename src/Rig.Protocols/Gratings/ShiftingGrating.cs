using Rig.Core;
using Rig.Core.Settings;
using Rig.Experiments.Analyses;
using Rig.Stimuli.Rendering;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Protocols;

/// <summary>Imitates saccades with a grating, to find cells that respond when the same image comes back.</summary>
/// <remarks>
/// The grating rests at one of four positions, a quarter of a period apart. After an opening fixation, each trial is a
/// fast shift to the right and then a fixation. One repeat makes each of the 16 transitions between the positions once,
/// in a random order and with no background between them.
/// </remarks>
[Protocol(
    "shifting-grating",
    "A grating that jumps between four positions as in saccades, for recurrence sensitivity "
        + "(Karamanlis and Gollisch 2021)."
)]
public sealed record ShiftingGrating : TrialProtocol
{
    private const int Positions = 4;
    private const int Transitions = Positions * Positions;
    private const int FirstPosition = 0;

    // A falling phase moves the bars to the right.
    private const double PhaseDegPerPosition = -360.0 / Positions;

    // A shift covers about two periods: from 7 to 10 positions, whichever ends on the new one.
    private const int ShortestShiftPositions = (2 * Positions) - 1;

    /// <summary>Starts with 12 repeats of each transition.</summary>
    public ShiftingGrating() => Repeats = 12;

    /// <summary>The width of a bright and a dark bar together, in µm.</summary>
    [Parameter("Spatial period.", 0.1, 100_000)]
    public double PeriodUm { get; init; } = 240;

    /// <summary>How far the bars are above and below the background, as a share of the background.</summary>
    [Parameter("Weber contrast of the bars.", 0, 1)]
    public double Contrast { get; init; } = 0.6;

    /// <summary>How long the grating moves, in ms. It is rounded to whole frames.</summary>
    [Parameter("Length of a shift, which covers about two periods.", 1, 60_000)]
    public double ShiftMs { get; init; } = 100;

    /// <summary>How long the grating rests after each shift, in ms. The analysis needs the first 200 ms.</summary>
    [Parameter("Length of a fixation.", 1, 60_000)]
    public double FixationMs { get; init; } = 800;

    /// <inheritdoc/>
    public override Findings Analyse(TrialSet set)
    {
        var shiftSeconds = ShiftFrames(set.Screen) / set.Screen.FrameHz;
        return RecurrenceAnalysis.Analyse(set, shiftSeconds);
    }

    /// <inheritdoc/>
    protected override IEnumerable<Stimulus> Stimuli(Experiment rig)
    {
        yield return GratingAt(phaseDeg: 0).For(FixationMs.Ms());

        var position = FirstPosition;
        for (var repeat = 0; repeat < Repeats; repeat++)
        {
            foreach (var next in RandomTour(rig))
            {
                yield return ShiftAndFixation(position, next, ShiftFrames(rig.Screen));
                position = next;
            }
        }
    }

    /// <summary>Positions that make each transition once, starting from the first position and ending on it.</summary>
    private static List<int> RandomTour(Experiment rig)
    {
        // A walk can get stuck before it has made every transition, so walks are drawn until one does not.
        while (true)
        {
            var walk = RandomWalk(rig);
            if (walk.Count == Transitions)
                return walk;
        }
    }

    /// <summary>Goes from position to position by transitions not yet made, until none leads on.</summary>
    private static List<int> RandomWalk(Experiment rig)
    {
        var unusedExits = new Queue<int>[Positions];
        for (var from = 0; from < Positions; from++)
            unusedExits[from] = new Queue<int>(rig.Random.Shuffled(Enumerable.Range(0, Positions)));

        var walk = new List<int>();
        var position = FirstPosition;
        while (unusedExits[position].Count > 0)
        {
            position = unusedExits[position].Dequeue();
            walk.Add(position);
        }
        return walk;
    }

    private int ShiftFrames(Screen screen) => Math.Max(1, screen.FramesIn(ShiftMs.Ms()));

    private Grating GratingAt(Signal phaseDeg) => new(PeriodUm, Contrast) { Square = true, PhaseDeg = phaseDeg };

    private Stimulus ShiftAndFixation(int from, int to, int shiftFrames)
    {
        var positionsMoved = ShortestShiftPositions;
        while ((from + positionsMoved) % Positions != to)
            positionsMoved++;

        double PhaseDegAt(int frame)
        {
            var shareDone = Math.Min(1, (double)frame / shiftFrames);
            return PhaseDegPerPosition * (from + (positionsMoved * shareDone));
        }

        var stimulus = GratingAt(Signal.ByFrame(PhaseDegAt)).For((ShiftMs + FixationMs).Ms());
        return stimulus.Labelled(RecurrenceAnalysis.FromKey, from).Labelled(RecurrenceAnalysis.ToKey, to);
    }
}
