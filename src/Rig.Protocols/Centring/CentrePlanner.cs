using Rig.Core;
using Rig.Models;

namespace Rig.Experiments.Searches;

/// <summary>Keeps the responses of one search for a centre, and chooses each probe from them.</summary>
/// <remarks>
/// It shows <see cref="Stripes"/> of one period and direction after another, until only one place on the display fits
/// them all. A <see cref="Ring"/> or two then give the field's size. The rest of the time goes to <see cref="Wheel"/>s
/// of that size. They are set a little off the estimate, to each side in turn, which shows how much F1 a micrometre is
/// worth.
/// </remarks>
/// <param name="area">Where to look.</param>
/// <param name="start">Where to begin.</param>
/// <param name="flicker">Says how long a cycle takes.</param>
/// <param name="wheelSeconds">How long each wheel is measured.</param>
internal sealed class CentrePlanner(SearchArea area, PointUm start, ProbeFlicker flicker, double wheelSeconds)
{
    private const int StripesWithoutResponse = 9;
    private const int StripesBeforeWheels = 4;
    private const int MostRings = 3;
    private const double ChanceBeforeWheels = 0.9;
    private const int FewestCycles = 2;
    private const int StripesCycles = 3;
    private const int RingCycles = 6;

    // A search stops by itself only once the wheels' scatter can be judged.
    private const int WheelsForPrecision = 8;

    // In units of the field's σ.
    private const double RampSigmas = 2.8;
    private const double SteepRampSigmas = 1.4;
    private const double RadiusSigmas = 4.4;
    private const double RimSigmas = 2.6;
    private const double ShiftSigmas = 0.35;
    private const double UnconfirmedShiftSigmas = 0.7;

    // A ring's hole has this radius in units of σ. Another ring is shown if σ then changes by more than this factor.
    private const double RingSigmas = 2;
    private const double RingSlack = 1.25;

    // Wheels are made steep if their gain is below this share of the stripes'.
    private const double FaintGainShare = 0.7;

    // With this step, any four wheels in a row surround the centre, and so do four that turn the same way.
    private const double ShiftStepTurns = 3 / 8.0;

    // The golden angle never repeats a direction, and the periods have no common measure, so no two places look alike.
    private const double StripesStepDeg = 137.5;
    private static readonly double[] PeriodsUm = [530, 770, 370, 610, 290, 1130, 430];

    private readonly List<ProbeResponse> responses = [];
    private bool isGated;
    private bool isSteep;

    /// <summary>The fit to the responses so far.</summary>
    public Fit<CentreFit> Latest { get; private set; } = Fit.TooLittleData<CentreFit>("nothing was shown");

    /// <summary>The cell's centre; null while it is in doubt.</summary>
    public FittedCentre? Answer => CentreFit.AnswerOf(Latest).Value;

    /// <summary>Enough has been shown to say that the cell does not respond.</summary>
    public bool IsUnresponsive => isGated && HasFailed;

    private bool HasFailed => !Latest.IsGood && StripesShown >= StripesWithoutResponse;

    /// <summary>The probes so far that are gated, or are not, as the next will be.</summary>
    private IEnumerable<Probe> Shown =>
        responses.Select(response => response.Probe).Where(probe => probe.IsGated == isGated);

    private int StripesShown => Shown.OfType<Stripes>().Count();

    /// <summary>Whether there is an answer whose standard error on both axes is at most this.</summary>
    public bool IsPrecise(double errorUm) =>
        Latest.Value?.Fine.Readings.Count >= WheelsForPrecision && Answer?.ErrorUm <= errorUm;

    /// <summary>Takes the response to a probe, and fits all the responses again.</summary>
    public Fit<CentreFit> Add(ProbeResponse response)
    {
        responses.Add(response);
        Latest = CentreFit.Of(responses, area);

        // Subunits with a threshold ignore a gentle ramp.
        if (Latest.Value is { } fit && DrawLittle(fit))
            isSteep |= fit.Fine.Sums.Gain.Magnitude < FaintGainShare * fit.Rough.Gain.Magnitude;

        // A cell that answers bright and dark alike has no F1, but fires more while more of its field flickers.
        if (!isGated && HasFailed)
        {
            isGated = true;
            isSteep = false;
        }
        return Latest;
    }

    /// <summary>The probe to show next, which is cut short if that makes it fit in the time that is left.</summary>
    public Probe Next(double secondsLeft)
    {
        var probe = Choose() with { IsGated = isGated };
        while (probe.Cycles > FewestCycles && flicker.SecondsOf(probe) + ProbeFlicker.RestSeconds > secondsLeft)
            probe = probe with { Cycles = probe.Cycles - 1 };
        return probe;
    }

    private static int AlternatingSign(int count) => int.IsEvenInteger(count) ? 1 : -1;

    private static bool DrawLittle(CentreFit fit) =>
        fit.Fine.Readings.Count >= CentreFit.WheelsForAnswer && !fit.IsConfirmed;

    private Probe Choose()
    {
        if (Latest.Value is not { } fit)
            return NextStripes("The cell has not yet been seen to respond.");
        if (StripesShown < StripesBeforeWheels || fit.Rough.Chance < ChanceBeforeWheels)
            return NextStripes("The field's place is still in doubt.");
        if (NextRing(fit) is { } ring)
            return ring;

        // Wheels that draw nothing may have missed the cell, so they then take turns with stripes.
        if (DrawLittle(fit) && responses[^1].Probe is Wheel)
            return NextStripes("The wheels have drawn no clear F1.");
        return NextWheel(fit);
    }

    /// <summary>A ring of the size that the fit now suggests; null if one like it has been shown.</summary>
    private Ring? NextRing(CentreFit fit)
    {
        var innerUm = RingSigmas * fit.Rough.SigmaUm;
        var shown = Shown.OfType<Ring>().ToList();
        var hasOneLikeIt = shown.Exists(ring => Math.Abs(Math.Log(ring.InnerUm / innerUm)) < Math.Log(RingSlack));
        if (hasOneLikeIt || shown.Count >= MostRings)
            return null;

        return new Ring(fit.Centre.Position, innerUm)
        {
            Cycles = isGated ? FewestCycles : RingCycles,
            Reason = "The sign of its F1 shows whether the field reaches this far.",
        };
    }

    private Stripes NextStripes(string reason) =>
        new(start, PeriodsUm[StripesShown % PeriodsUm.Length], AngleDeg: StripesStepDeg * StripesShown % 360)
        {
            Cycles = isGated ? FewestCycles : StripesCycles,
            Reason = reason,
        };

    private Wheel NextWheel(CentreFit fit)
    {
        var shown = fit.Fine.Readings.Count;
        var sigmaUm = fit.Rough.SigmaUm;

        // A wheel right on the centre would give no evidence that the cell responds at all.
        var shiftUm = (fit.IsConfirmed ? ShiftSigmas : UnconfirmedShiftSigmas) * sigmaUm;
        var (sine, cosine) = Math.SinCos(Math.Tau * ShiftStepTurns * shown);
        var middle = area.Clamp(fit.Centre.Position + new PointUm(shiftUm * cosine, shiftUm * sine));

        // The first wheels are brief, since they lie further off.
        var seconds = shown < CentreFit.WheelsForAnswer ? wheelSeconds / 2 : wheelSeconds;
        return new Wheel(middle, (isSteep ? SteepRampSigmas : RampSigmas) * sigmaUm, Direction: AlternatingSign(shown))
        {
            RadiusUm = RadiusSigmas * sigmaUm,

            // A gated wheel has no sign for a rim to oppose.
            RimUm = isGated ? 0 : RimSigmas * sigmaUm,

            // The cell's answer to the onset then cancels between two wheels that turn the same way.
            Sign = AlternatingSign(shown / 2),
            Cycles = Math.Max(FewestCycles, (int)Math.Round(seconds * flicker.CycleHz(isGated))),
            Reason = "The F1 of a wheel points from its middle to the field's centroid.",
        };
    }
}
