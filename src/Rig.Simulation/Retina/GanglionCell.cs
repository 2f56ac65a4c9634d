using Rig.Core;
using Rig.Core.Generators;

namespace Rig.Simulation.Retina;

/// <summary>A cell with a Gaussian centre, a weak wide surround, a soft threshold and a refractory period.</summary>
internal sealed class GanglionCell
{
    private const double SurroundScale = 3;
    private const double AdaptationSeconds = 3;
    private const double AdaptationHz = 30;
    private const double DriftSeconds = 90;
    private const double RefractorySeconds = 0.0025;
    private const double RecoverySeconds = 0.003;

    private readonly SeededRandom random;
    private readonly Circuit circuit;
    private readonly Pooling surround;
    private readonly double gainHz;
    private readonly double bias;
    private readonly (double Adaptation, double Drift, double DriftPhase, double LostAtSeconds) flaws;
    private double recentHz;
    private double untilSpike;
    private double lastSpikeSeconds = -1;

    public GanglionCell(
        BipolarMosaic mosaic,
        CellKind kind,
        bool isOn,
        PointUm position,
        double diameterUm,
        SimulationSettings settings,
        SeededRandom random
    )
    {
        (Kind, IsOn, Position, DiameterUm, this.random) = (kind, isOn, position, diameterUm, random);
        AngleDeg = random.Uniform(0, 360);
        var (sin, cos) = double.SinCosPi(AngleDeg / 180);
        var (stretch, sigmaUm) = (
            Math.Sqrt(kind == CellKind.OrientationSelective ? 4 : random.Uniform(1, settings.Elongation)),
            diameterUm / 4
        );
        // Bipolar cells blur the field by their own width, so the weights on them are that much narrower.
        double Narrowed(double sigma) =>
            Math.Sqrt(Math.Max(50, (sigma * sigma) - (BipolarMosaic.SigmaUm * BipolarMosaic.SigmaUm)));
        double Gaussian(PointUm p, double major, double minor) =>
            Math.Exp(
                -0.5
                    * (
                        Math.Pow(((p.X * cos) + (p.Y * sin)) / major, 2)
                        + Math.Pow(((p.Y * cos) - (p.X * sin)) / minor, 2)
                    )
            );
        var uneven = random.Fork("weights");
        var centre = new Pooling(mosaic, position, 3.3 * sigmaUm * stretch, p =>
            Gaussian(p, Narrowed(sigmaUm * stretch), Narrowed(sigmaUm / stretch))
            * Math.Exp(settings.Unevenness * uneven.Gaussian())
        );
        double Along(PointUm step) => ((step.X * cos) + (step.Y * sin)) / step.DistanceTo(default);
        circuit = new Circuit(
            kind,
            isOn ? 1 : -1,
            centre,
            (
                Along(mosaic.PositionOf(1, 0) - mosaic.PositionOf(0, 0)),
                Along(mosaic.PositionOf(0, 1) - mosaic.PositionOf(0, 0))
            )
        );
        flaws = (
            settings.Adaptation,
            settings.RateDrift,
            uneven.Uniform(0, 2),
            settings.CellsLostAtS ?? double.PositiveInfinity
        );
        surround = new Pooling(mosaic, position, ReachUm(diameterUm), p =>
            Gaussian(p, SurroundScale * sigmaUm, SurroundScale * sigmaUm)
        );
        gainHz = random.Uniform(130, 190);
        bias = Math.Log(Math.Exp(random.Uniform(6, 12) / SoftHz) - 1);
        untilSpike = random.Exponential();
    }

    public CellKind Kind { get; }

    public bool IsOn { get; }

    /// <summary>The centre of its receptive field.</summary>
    public PointUm Position { get; }

    public double DiameterUm { get; }

    /// <summary>Of its long axis, and the direction of motion that it prefers if it prefers any.</summary>
    public double AngleDeg { get; }

    public long Spikes { get; private set; }

    /// <summary>The rate that its input asked for in the last step, refractoriness apart.</summary>
    public double RateHz { get; private set; }

    public double RestingHz => SoftHz * double.LogP1(Math.Exp(bias));

    /// <summary>The mean size of its centre's bipolar responses in the last step, of either sign.</summary>
    public double RectifiedContrast => circuit.RectifiedContrast;

    /// <summary>The width of the bend in its threshold.</summary>
    private static double SoftHz => 10;

    /// <summary>How far from its centre a cell still sees light.</summary>
    public static double ReachUm(double diameterUm) => 2.5 * SurroundScale * diameterUm / 4;

    /// <summary>The mean light on its surround.</summary>
    public float SurroundLight(BipolarMosaic mosaic) =>
        surround.Total > 0.5 ? surround.Sum(mosaic.Light).Positive : (float)mosaic.AdaptedLight;

    /// <summary>Lives through one step, and returns the time of its spike if it fires.</summary>
    public double? Step(double seconds, ReadOnlySpan<float> bipolars, float surroundResponse)
    {
        var drive = circuit.Drive(bipolars, surroundResponse) / (1 + (flaws.Adaptation * recentHz / AdaptationHz));
        RateHz =
            seconds >= flaws.LostAtSeconds
                ? 0
                : SoftHz * double.LogP1(Math.Exp(Math.Min(50, bias + (gainHz * drive / SoftHz))));
        if (flaws.Drift > 0)
            RateHz *= 1 + (flaws.Drift * double.SinPi(flaws.DriftPhase + (2 * seconds / DriftSeconds)));
        recentHz += (RateHz - recentHz) * VirtualRetina.StepSeconds / AdaptationSeconds;

        var sinceReady = seconds - lastSpikeSeconds - RefractorySeconds;
        var expected =
            sinceReady <= 0 ? 0 : RateHz * VirtualRetina.StepSeconds * Math.Min(1, sinceReady / RecoverySeconds);
        if ((untilSpike -= expected) >= 0)
            return null;
        lastSpikeSeconds = seconds + (VirtualRetina.StepSeconds * (1 + (untilSpike / expected)));
        untilSpike = random.Exponential();
        Spikes++;
        return lastSpikeSeconds;
    }
}
