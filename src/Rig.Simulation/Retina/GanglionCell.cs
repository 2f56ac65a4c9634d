using Rig.Core;
using Rig.Core.Generators;
using Rig.Simulation.Physiology;

namespace Rig.Simulation.Retina;

/// <summary>A simulated ganglion cell, with an elliptical Gaussian centre and a weak, wide surround.</summary>
/// <remarks>
/// In each step its <see cref="Circuit"/> turns the bipolar cells' responses into a drive. A softplus function,
/// ln(1 + eˣ), turns the drive into a firing rate, and a <see cref="SpikeGenerator"/> draws spikes at that rate. The
/// settings can add what makes real cells hard to measure: uneven weights, a gain that falls with recent firing, a rate
/// that drifts, and the loss of the cell. A cell of realistic tissue also lags, bursts and runs down, and its gain and
/// resting rate vary as widely as those of real cells.
/// </remarks>
internal sealed class GanglionCell
{
    // A diameter is that of the 2σ contour.
    private const double SigmasPerDiameter = 4;
    private const double OrientationSelectiveElongation = 4;
    private const double CentreReachInSigmas = 3.3;
    private const double MinWeightVarianceUm2 = 50;

    // The surround's σ is this many times the centre's.
    private const double SurroundScale = 3;
    private const double SurroundReachInSigmas = 2.5;

    // The width of the bend in the softplus, and a cap on its argument that keeps the exponential finite.
    private const double SoftplusWidthHz = 10;
    private const double MaxSoftplusArgument = 50;

    // At an adaptation strength of 1, firing at this rate for longer than the time constant halves the gain.
    private const double GainHalvingHz = 30;
    private const double AdaptationSeconds = 3;
    private const double DriftPeriodSeconds = 90;

    // A cell of realistic tissue has lost half of its gain after this long.
    private const double RunDownSeconds = 2 * 3600;

    private readonly Circuit circuit;
    private readonly Pooling centre;
    private readonly Pooling surround;
    private readonly SpikeGenerator spikeGenerator;
    private readonly double gainHzPerContrast;
    private readonly double restingSoftplusArgument;
    private readonly double adaptationStrength;
    private readonly double driftShare;
    private readonly double driftPhaseHalfCycles;
    private readonly double lostAtSeconds;

    // Null in clean tissue.
    private readonly ResponseLag? lag;
    private double recentRateHz;
    private double ageSeconds;

    /// <summary>Connects a cell to the mosaic, and draws its angle, elongation, gain and resting rate.</summary>
    /// <param name="mosaic">The bipolar cells from which it takes its input.</param>
    /// <param name="type">How it combines their responses, and whether brightening or dimming excites it.</param>
    /// <param name="position">The centre of its receptive field on the retina.</param>
    /// <param name="diameterUm">The diameter of a circle with the area of its centre's 2σ contour.</param>
    /// <param name="settings">Gives the greatest elongation, and the flaws that all cells have.</param>
    /// <param name="random">A generator for this cell alone, which also draws its spikes.</param>
    public GanglionCell(
        BipolarMosaic mosaic,
        CellType type,
        PointUm position,
        double diameterUm,
        SimulationSettings settings,
        SeededRandom random
    )
    {
        Type = type;
        Position = position;
        DiameterUm = diameterUm;
        AngleDeg = random.Uniform(low: 0, high: 360);

        var axes = new FieldAxes(AngleDeg);
        var elongation =
            type.Kind == CellKind.OrientationSelective
                ? OrientationSelectiveElongation
                : random.Uniform(low: 1, high: settings.Elongation);
        var flawRandom = random.Fork("weights");
        centre = MakeCentre(mosaic, axes, elongation, settings.Unevenness, flawRandom);
        circuit = new Circuit(type.Kind, type.IsOn, centre, LongAxisInMosaic(mosaic, axes));
        surround = MakeSurround(mosaic, axes);
        var isUneven = settings.Unevenness > 0 && centre.IsOnDisplay;
        TrueField = isUneven ? FieldMoments.Of(CentreInputs(mosaic)) : new FieldMoments(position, diameterUm);

        adaptationStrength = settings.Adaptation;
        driftShare = settings.RateDrift;
        driftPhaseHalfCycles = flawRandom.Uniform(low: 0, high: 2);
        lostAtSeconds = settings.CellsLostAtS ?? double.PositiveInfinity;

        if (settings.IsRealistic)
        {
            gainHzPerContrast = random.LogNormal(median: 200, logSd: 0.35);
            restingSoftplusArgument = InverseSoftplus(random.LogNormal(median: 5, logSd: 0.8));
            lag = new ResponseLag(random);
            spikeGenerator = new SpikeGenerator(random, new Bursts(random));
        }
        else
        {
            gainHzPerContrast = random.Uniform(low: 130, high: 190);
            restingSoftplusArgument = InverseSoftplus(random.Uniform(low: 6, high: 12));
            spikeGenerator = new SpikeGenerator(random, bursts: null);
        }
    }

    /// <summary>Its kind and polarity.</summary>
    public CellType Type { get; }

    /// <summary>The place and size of its field. If that is uneven, they differ from those of its Gaussian.</summary>
    public FieldMoments TrueField { get; }

    /// <summary>The centre on the retina of the Gaussian from which its weights were drawn.</summary>
    public PointUm Position { get; }

    /// <summary>The diameter of a circle with the area of its centre's 2σ contour.</summary>
    public double DiameterUm { get; }

    /// <summary>The direction of its long axis, and of the motion that it prefers if it prefers any.</summary>
    public double AngleDeg { get; }

    /// <summary>The number of spikes that it has fired so far.</summary>
    public long SpikeCount => spikeGenerator.SpikeCount;

    /// <summary>Its firing rate in the last step, before refractoriness is taken into account.</summary>
    public double RateHz { get; private set; }

    /// <summary>Its firing rate when it has no drive, before refractoriness and drift.</summary>
    public double RestingHz => SoftplusHz(restingSoftplusArgument);

    /// <inheritdoc cref="Circuit.RectifiedContrast"/>
    public double RectifiedContrast => circuit.RectifiedContrast;

    private double SigmaUm => DiameterUm / SigmasPerDiameter;

    /// <summary>Returns how far the surround of a cell with a given diameter reaches from its centre.</summary>
    public static double ReachUm(double diameterUm) =>
        SurroundReachInSigmas * SurroundScale * diameterUm / SigmasPerDiameter;

    /// <summary>Lists the place and weight of each bipolar cell in its centre.</summary>
    public List<(PointUm Place, double Weight)> CentreInputs(BipolarMosaic mosaic) => centre.Inputs(mosaic);

    /// <summary>
    /// Returns the mean light on its surround, as a share of full light. A surround that is off the display gets the
    /// adapted light, and so no contrast.
    /// </summary>
    public float SurroundLight(BipolarMosaic mosaic) =>
        surround.IsOnDisplay ? surround.SumBySign(mosaic.Light).Positive : (float)mosaic.AdaptedLight;

    /// <summary>Advances by one step of the retina, and returns the time of the spike in it, or null if none.</summary>
    /// <param name="startSeconds">When the step begins.</param>
    /// <param name="bipolars">The response of every bipolar cell in the mosaic.</param>
    /// <param name="surroundResponse">The filtered contrast of the cell's surround.</param>
    /// <param name="sharedNoise">The noise that it shares with its neighbours, as a contrast.</param>
    public double? Step(double startSeconds, ReadOnlySpan<float> bipolars, float surroundResponse, double sharedNoise)
    {
        var adaptationDivisor = 1 + (adaptationStrength * recentRateHz / GainHalvingHz);
        var drive = circuit.Step(bipolars, surroundResponse) / adaptationDivisor;
        if (lag is not null)
        {
            ageSeconds += VirtualRetina.StepSeconds;
            var runDownDivisor = 1 + (ageSeconds / RunDownSeconds);
            drive = (lag.Step(drive) / runDownDivisor) + (Type.IsOn ? sharedNoise : -sharedNoise);
        }

        var isLost = startSeconds >= lostAtSeconds;
        RateHz = isLost ? 0 : RateForDrive(drive);
        if (driftShare > 0)
        {
            var halfCycles = driftPhaseHalfCycles + (2 * startSeconds / DriftPeriodSeconds);
            RateHz *= 1 + (driftShare * double.SinPi(halfCycles));
        }

        recentRateHz += (RateHz - recentRateHz) * VirtualRetina.StepSeconds / AdaptationSeconds;
        return spikeGenerator.Step(startSeconds, RateHz);
    }

    private static double SoftplusHz(double argument) => SoftplusWidthHz * double.LogP1(Math.Exp(argument));

    private static double InverseSoftplus(double rateHz) => Math.Log(Math.Exp(rateHz / SoftplusWidthHz) - 1);

    /// <summary>
    /// Returns the σ of the weights that give a receptive field a wanted σ. The bipolar cells blur the field by their
    /// own width, so the weights must be that much narrower.
    /// </summary>
    private static double WeightSigmaUm(double fieldSigmaUm)
    {
        var varianceUm2 = (fieldSigmaUm * fieldSigmaUm) - (BipolarMosaic.SigmaUm * BipolarMosaic.SigmaUm);
        return Math.Sqrt(Math.Max(MinWeightVarianceUm2, varianceUm2));
    }

    /// <summary>Returns the long axis in the mosaic's own coordinates, which turn and flip with the display.</summary>
    private static (double AlongRow, double AlongColumn) LongAxisInMosaic(BipolarMosaic mosaic, FieldAxes axes)
    {
        var corner = mosaic.PositionOf(column: 0, row: 0);
        var toNextColumn = mosaic.PositionOf(column: 1, row: 0) - corner;
        var toNextRow = mosaic.PositionOf(column: 0, row: 1) - corner;
        return (axes.CosineWithLongAxis(toNextColumn), axes.CosineWithLongAxis(toNextRow));
    }

    private Pooling MakeCentre(
        BipolarMosaic mosaic,
        FieldAxes axes,
        double elongation,
        double unevenness,
        SeededRandom random
    )
    {
        // One axis grows as much as the other shrinks, so the area does not depend on the elongation.
        var stretch = Math.Sqrt(elongation);
        var longSigmaUm = WeightSigmaUm(SigmaUm * stretch);
        var shortSigmaUm = WeightSigmaUm(SigmaUm / stretch);

        double DrawWeight(PointUm offset)
        {
            var logNormalFactor = Math.Exp(unevenness * random.Gaussian());
            return axes.Gaussian(offset, longSigmaUm, shortSigmaUm) * logNormalFactor;
        }

        return new Pooling(mosaic, Position, radiusUm: CentreReachInSigmas * SigmaUm * stretch, DrawWeight);
    }

    private Pooling MakeSurround(BipolarMosaic mosaic, FieldAxes axes)
    {
        var surroundSigmaUm = SurroundScale * SigmaUm;
        double Weight(PointUm offset) => axes.Gaussian(offset, surroundSigmaUm, surroundSigmaUm);

        return new Pooling(mosaic, Position, ReachUm(DiameterUm), Weight);
    }

    private double RateForDrive(double drive)
    {
        var argument = restingSoftplusArgument + (gainHzPerContrast * drive / SoftplusWidthHz);
        return SoftplusHz(Math.Min(MaxSoftplusArgument, argument));
    }
}
