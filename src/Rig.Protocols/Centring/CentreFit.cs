using Rig.Models;

namespace Rig.Experiments.Searches;

/// <summary>The centroid of a receptive field, from all the responses of a search.</summary>
/// <remarks>
/// The stripes give the prior for the wheels' fit, of both the place and the gain. The standard error is that fit's SD.
/// It is widened if the wheels scatter about the model by more than their noise, and a share of the field's size is
/// added for its unknown shape.
/// </remarks>
/// <param name="Rough">What the stripes and rings say.</param>
/// <param name="Fine">What the wheels add.</param>
/// <param name="IsMisledByMotion">The probes were gated, and the cell has a <see cref="MotionPreference"/>.</param>
internal sealed record CentreFit(RoughFit Rough, WheelFit Fine, bool IsMisledByMotion)
{
    /// <summary>An answer needs wheels to every side of the centre, turning both ways.</summary>
    public const int WheelsForAnswer = 4;

    // Fewer would fit any place.
    private const int FewestStripes = 3;

    // Twice the log-likelihood ratio against no response: of the stripes, of the wheels, and of both.
    private const double EvidenceToSteerBy = 12;
    private const double EvidenceOfWheels = 12;
    private const double EvidenceInAll = 36;

    // Adaptation, run-down, saturation and the field's lumps change a response by about these shares of its size.
    private const double RoughErrorShare = 0.15;
    private const double WheelErrorShare = 0.1;

    // The SD of the prior of the wheels' gain, in units of the stripes' gain.
    private const double WheelGainSpread = 0.6;

    // The place that stripes find differs from an uneven field's centroid by about this share of its σ. The second
    // share is that of a wheel whose ramp is as long as σ, and a longer ramp does better in proportion.
    private const double StripesErrorSigmas = 0.2;
    private const double WheelErrorSigmas = 0.1;

    // Stripes give an answer by themselves only if they leave no doubt of the response or of the peak.
    private const double ChanceWithoutWheels = 0.99;

    // Further than this from a wheel's middle, in units of its ramp, the centre would rest on the model's shape.
    private const double NearRamps = 0.5;

    /// <summary>Where the centroid is, as far as is known. With a <see cref="Doubt"/>, it is only a guess.</summary>
    public FittedCentre Centre
    {
        get
        {
            if (Fine.Readings.Count == 0 || RestsOnStripes)
                return PlaceOf(Rough);

            var rampSigmas = ((Wheel)Fine.Readings[^1].Probe).RampUm / Rough.SigmaUm;
            return Fine.Place.Widened(Math.Sqrt(Fine.Dispersion()), WheelErrorSigmas * Rough.SigmaUm / rampSigmas);
        }
    }

    /// <summary>The cell has answered the wheels, with about the phase with which it answered the stripes.</summary>
    public bool IsConfirmed =>
        Fine.Sums.Evidence >= Math.Max(EvidenceOfWheels, EvidenceInAll - Rough.Evidence)
        && (Fine.Sums.Gain / Rough.Gain).Real > 0;

    /// <summary>Why <see cref="Centre"/> cannot be given as the cell's centre; null if it can.</summary>
    public string? Doubt
    {
        get
        {
            if (IsMisledByMotion)
                return "the cell prefers one direction of motion, so its null need not be its centre";
            if (RestsOnStripes)
                return null;
            if (Fine.Readings.Count < WheelsForAnswer)
                return "the responses ended before the centre was known";
            if (!IsConfirmed)
                return $"F1 is lost in noise at {Fine.Readings.Count} wheels";

            var near = Fine.Readings.Count(reading => IsNear((Wheel)reading.Probe));
            return near < WheelsForAnswer ? "no null was confirmed" : null;
        }
    }

    /// <summary>The wheels have been tried and draw too little, but the stripes have placed the cell.</summary>
    /// <remarks>Gated stripes have too few cycles to show their noise, so they never give an answer alone.</remarks>
    private bool RestsOnStripes =>
        Fine.Readings is { Count: >= WheelsForAnswer } and [{ Probe.IsGated: false }, ..]
        && !IsConfirmed
        && Rough is { Evidence: >= EvidenceInAll, Chance: >= ChanceWithoutWheels };

    /// <summary>Fits some responses. The fit is good as soon as it can be steered by.</summary>
    /// <param name="all">Only those are fitted that are gated, or are not, as the last is.</param>
    /// <param name="area">Where the centre can be.</param>
    public static Fit<CentreFit> Of(List<ProbeResponse> all, SearchArea area)
    {
        var responses = all.FindAll(response => response.Probe.IsGated == all[^1].Probe.IsGated);
        var toStripes = responses.FindAll(response => response.Probe is Stripes);
        if (toStripes.Count < FewestStripes)
            return Fit.TooLittleData<CentreFit>($"it needs {FewestStripes} gratings");

        var stripes = Reading.Of(toStripes, RoughErrorShare);
        if (stripes.Count == 0)
            return Fit.NoResponse<CentreFit>("the response never changes");

        var rings = Reading.Of(responses.FindAll(response => response.Probe is Ring), RoughErrorShare);
        var rough = RoughFit.Of(stripes, rings, area);
        var isResponse = rough.Evidence >= EvidenceToSteerBy;
        if (!isResponse)
            return Fit.NoResponse<CentreFit>($"F1 is lost in noise at {stripes.Count} gratings");

        // A wheel that was put where later stripes say that the cell is not has nothing to tell.
        var toWheels = responses.FindAll(response =>
            response.Probe is Wheel wheel && wheel.Middle.DistanceTo(rough.Place.Position) < wheel.RampUm
        );
        var wheels = Reading.Of(toWheels, WheelErrorShare);
        var gain = (FieldShape.GentleGain * rough.Gain, WheelGainSpread * rough.Gain.Magnitude);
        var isMisled = all[^1].Probe.IsGated && MotionPreference.IsShownBy(all);
        var fit = new CentreFit(rough, WheelFit.Of(wheels, PlaceOf(rough), gain, area), isMisled);
        return Fit.Good(fit, $"{stripes.Count} gratings and {wheels.Count} wheels");
    }

    /// <summary>The cell's centre if a fit leaves no doubt of it, and otherwise why there is none.</summary>
    public static Fit<FittedCentre> AnswerOf(Fit<CentreFit> fit)
    {
        if (!fit.IsGood)
            return new Fit<FittedCentre>(fit.Verdict, Value: null, fit.Reason);
        return fit.Value.Doubt is { } doubt
            ? Fit.TooLittleData<FittedCentre>(doubt)
            : Fit.Good(fit.Value.Centre, fit.Reason);
    }

    private static FittedCentre PlaceOf(RoughFit rough) =>
        rough.Place.Widened(factor: 1, StripesErrorSigmas * rough.SigmaUm);

    private bool IsNear(Wheel wheel) => wheel.Middle.DistanceTo(Fine.Place.Position) < NearRamps * wheel.RampUm;
}
