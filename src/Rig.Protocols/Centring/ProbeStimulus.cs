using System.Diagnostics;
using Rig.Core;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Searches;

/// <summary>Turns a probe into a stimulus, and its trial back into the probe and its response.</summary>
/// <remarks>
/// The stimulus's conditions hold all that a fit needs to know of the probe. A fit therefore needs only the trials, and
/// is the same during the run and afterwards.
/// </remarks>
/// <param name="flicker">The probes' timing and contrast.</param>
/// <param name="area">The display.</param>
internal sealed class ProbeStimulus(ProbeFlicker flicker, SearchArea area)
{
    private const string XKey = "x_um";
    private const string YKey = "y_um";
    private const string PeriodKey = "period_um";
    private const string AngleKey = "angle_deg";
    private const string InnerKey = "inner_radius_um";
    private const string RampKey = "ramp_um";
    private const string DirectionKey = "direction";
    private const string GatedKey = "gated";
    private const string SignKey = "sign";
    private const string CyclesKey = "cycles";

    // A split disc is a square grating whose period is this many times its radius, so only one edge is ever seen.
    private const double PeriodInRadii = 4;

    /// <summary>The conditions that every probe has.</summary>
    public static IReadOnlyList<string> CommonKeys { get; } = [XKey, YKey, GatedKey, SignKey, CyclesKey];

    /// <summary>The stimulus that shows a probe.</summary>
    /// <param name="probe">Its middle is on the retina.</param>
    /// <param name="movedBy">The operator's move, which will be added to the stimulus and so is taken off here.</param>
    public Stimulus Of(Probe probe, PointUm movedBy)
    {
        var middle = probe.Middle - movedBy;
        var unplaced = probe switch
        {
            Wheel wheel => Show(wheel, VisualsOf(wheel))
                .Labelled(RampKey, wheel.RampUm)
                .Labelled(DirectionKey, wheel.Direction),
            Stripes stripes => Show(stripes, VisualsOf(stripes))
                .Labelled(PeriodKey, stripes.PeriodUm)
                .Labelled(AngleKey, stripes.AngleDeg),
            Ring ring => Show(ring, [VisualOf(ring)]).Labelled(InnerKey, ring.InnerUm),
            _ => throw new UnreachableException(),
        };
        return unplaced.Labelled(XKey, middle.X).Labelled(YKey, middle.Y) with { Centre = middle };
    }

    /// <summary>How a unit answered the probe that a trial showed.</summary>
    public ProbeResponse ResponseIn(Trial trial, int unit)
    {
        var course = trial.IsCharge(unit)
            ? trial.Course(ProbeFlicker.BinSeconds, unit)
            : ProbeFlicker.RateOf(trial.SpikeTimes(unit), trial.EndSeconds);
        return flicker.Read(ProbeIn(trial), course, trial.FrameSeconds);
    }

    private static Probe ProbeIn(Trial trial)
    {
        var middle = new PointUm(trial.Condition(XKey), trial.Condition(YKey)) + trial.MovedBy;
        Probe probe;
        if (trial.Epoch.Conditions.ContainsKey(RampKey))
            probe = new Wheel(middle, trial.Condition(RampKey), (int)trial.Condition(DirectionKey));
        else if (trial.Epoch.Conditions.ContainsKey(InnerKey))
            probe = new Ring(middle, trial.Condition(InnerKey));
        else
            probe = new Stripes(middle, trial.Condition(PeriodKey), trial.Condition(AngleKey));

        return probe with
        {
            IsGated = trial.Condition(GatedKey) > 0,
            Sign = (int)trial.Condition(SignKey),
            Cycles = (int)trial.Condition(CyclesKey),
        };
    }

    private Stimulus Show(Probe probe, IEnumerable<Visual> visuals) =>
        new Stimulus(flicker.SecondsOf(probe).Seconds(), visuals) { Rest = ProbeFlicker.RestSeconds.Seconds() }
            .Labelled(GatedKey, probe.IsGated ? 1 : 0)
            .Labelled(SignKey, probe.Sign)
            .Labelled(CyclesKey, probe.Cycles);

    private Annulus VisualOf(Ring ring) =>
        new(2 * ring.InnerUm, 2 * ring.OuterUm, Signal.ByFrame(frame => flicker.RingContrastAt(ring, frame)));

    private Signal ContrastOf(Probe probe, double share) =>
        Signal.ByFrame(frame => share * flicker.ContrastAt(probe, frame));

    private IEnumerable<Visual> VisualsOf(Stripes stripes)
    {
        // At a phase of 180°, the bright stripe lies just behind the middle and is about to reach it.
        var grating = new Grating(stripes.PeriodUm, ContrastOf(stripes, stripes.IsGated ? 0.5 : 1))
        {
            Square = true,
            PhaseDeg = Signal.ByFrame(frame => 180 - (360 * flicker.PhaseAt(stripes, frame))),
        };
        yield return grating.Rotated(stripes.AngleDeg);

        // An even field of the same contrast doubles one stripe and cancels the other.
        if (stripes.IsGated)
            yield return new Field(ContrastOf(stripes, share: 0.5)).Added();
    }

    private IEnumerable<Visual> VisualsOf(Wheel wheel)
    {
        var angleDeg = Signal.ByFrame(frame => flicker.AngleDegAt(wheel, frame));
        var outerUm = wheel.RadiusUm + wheel.RimUm;

        var crop = area.CropOf(wheel);
        var roomUm = Math.Min(crop.X, crop.Y);

        // Each band is drawn over the inner part of the one before.
        foreach (var (radiusUm, share) in wheel.Bands())
        {
            var contrast = ContrastOf(wheel, wheel.IsGated ? share / 2 : share);
            var split = new Grating(PeriodInRadii * outerUm, contrast) { Square = true }.Rotated(angleDeg);

            // A rim is meant to be cropped, so it gets no edge that would be reported as running off the display.
            if (radiusUm > wheel.RadiusUm && radiusUm > roomUm)
            {
                yield return split;
                yield return new Mask(2 * radiusUm).Outside();
                continue;
            }

            yield return split.Within(2 * radiusUm);
            if (wheel.IsGated)
                yield return new Spot(2 * radiusUm, contrast).Added();
        }

        if (outerUm > roomUm)
            yield return new Rectangle(2 * crop.X, 2 * crop.Y, contrast: 0).Outside();
    }
}
