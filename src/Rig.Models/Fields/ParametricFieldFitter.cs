using System.Numerics.Tensors;
using Rig.Models.Fitting;

namespace Rig.Models.Fields;

/// <summary>Fits a <see cref="ParametricField"/> to one spike-triggered average.</summary>
/// <remarks>
/// The model is a spatial profile times a time course. With the profile fixed, the best time course is the one that
/// best fits the average projected onto that profile, and the same holds the other way round. Time and space are
/// therefore fitted in turn, twice each, and each takes its errors from its own fit. The surround is kept only if it
/// improves the fit in space significantly.
/// </remarks>
/// <param name="sta">The average to fit.</param>
/// <param name="field">The field already found in the average, which gives the window and the starting point.</param>
/// <param name="cancellation">Abandons the fit.</param>
internal sealed class ParametricFieldFitter(Sta sta, ReceptiveField field, CancellationToken cancellation)
{
    // The window is wide enough to hold most of a surround.
    private const double WindowRadiusSigmas = 6;

    // χ² for the surround's two parameters at the 1% level.
    private const double MinSurroundChiSquared = 9.2;

    private const double MillisecondsPerSecond = 1000;

    private readonly StaWindow window = StaWindow.ForFitting(sta, field.Shape, WindowRadiusSigmas);

    // The filters are fitted with the first lobe positive, so an OFF cell's time course is inverted meanwhile.
    private readonly float polaritySign = field.Polarity == Polarity.On ? 1 : -1;

    /// <summary>Fits the model, and judges whether the result can be relied on.</summary>
    public Fit<ParametricField> Run()
    {
        var firstTime = FitTime(window.Template(field.Shape), earlier: null);
        var firstSpace = FitSpace(firstTime.TimeCourse, field.Shape);
        var time = FitTime(ProfileOf(firstSpace), earlier: firstTime);
        var space = FitSpace(time.TimeCourse, firstSpace.Centre);

        var diameterUm = GaussianOnChecks.DiameterUm(window.Grid, space.Solution, space.NoiseVariance);
        var isSizeKnown = diameterUm.StandardError < diameterUm.Value / 2;
        if (!isSizeKnown || !double.IsFinite(time.Solution.SumOfSquares))
        {
            return Fit.TooLittleData<ParametricField>(
                "the centre's size is uncertain; it needs more spikes or smaller checks"
            );
        }

        var reason = space.HasSurround
            ? $"centre and surround from {sta.Spikes} spikes"
            : $"no surround shows in {sta.Spikes} spikes";
        return Fit.Good(ToModel(time, space, diameterUm), reason);
    }

    /// <summary>Fits the two filters to the average as it is seen through a spatial profile.</summary>
    private TimeFit FitTime(float[] profile, TimeFit? earlier)
    {
        // Dividing by the profile's length gives the contrast at a place where the profile is 1.
        var profileLength = TensorPrimitives.Norm(profile);
        var measured = Array.ConvertAll(window.TimeCourse(profile), value => polaritySign * value / profileLength);

        var problem = new TwoLowPassFilters(measured);
        var peakLagFrames = Math.Max(1, field.PeakLagSeconds / field.FrameSeconds);
        var start = earlier?.Solution.Parameters ?? problem.Guess(peakLagFrames);
        var solution = problem.Minimise(start, cancellation);

        var timeCourse = Array.ConvertAll(problem.Predict(solution.Parameters), value => polaritySign * value);
        var noiseSd = Math.Max(sta.NoiseSd / profileLength, Math.Sqrt(solution.ResidualVariance));
        return new TimeFit(problem, solution, timeCourse, noiseSd);
    }

    /// <summary>Fits the average as it is seen through a time course, with and without a surround.</summary>
    private SpaceFit FitSpace(float[] timeCourse, Gaussian2D start)
    {
        var grid = window.Grid;
        var map = window.Map(timeCourse);
        var centreAlone = GaussianOnChecks.Fit(grid, map, start, cancellation);
        var problem = new SurroundOnChecks(grid, map, GaussianOnChecks.SplitsFor(grid, start));
        var withSurround = problem.Minimise(centreAlone, cancellation);

        var chiSquared = (centreAlone.SumOfSquares - withSurround.SumOfSquares) / sta.NoiseVarianceOf(withSurround);
        var hasSurround = chiSquared > MinSurroundChiSquared && withSurround.UnitCovariance is not null;
        var chosen = hasSurround ? withSurround : centreAlone;
        return new SpaceFit(chosen, GaussianOnChecks.Shape(grid, chosen), hasSurround, sta.NoiseVarianceOf(chosen));
    }

    /// <summary>The fitted centre less the fitted surround, at each check of the window.</summary>
    private float[] ProfileOf(SpaceFit space)
    {
        var profile = window.Template(space.Centre);
        if (!space.HasSurround)
            return profile;

        var strength = space.Solution.Parameters[SurroundOnChecks.Strength];
        var scale = space.Solution.Parameters[SurroundOnChecks.Scale];
        var surround = space.Centre with
        {
            SigmaMajorUm = scale * space.Centre.SigmaMajorUm,
            SigmaMinorUm = scale * space.Centre.SigmaMinorUm,
        };
        TensorPrimitives.MultiplyAdd(window.Template(surround), (float)-strength, profile, profile);
        return profile;
    }

    private ParametricField ToModel(TimeFit time, SpaceFit space, Estimate diameterUm)
    {
        Estimate? surroundStrength = null;
        Estimate? surroundScale = null;
        if (space.HasSurround)
        {
            surroundStrength = space.Parameter(SurroundOnChecks.Strength).MultipliedBy(BlurCorrection(space));
            surroundScale = space.Parameter(SurroundOnChecks.Scale);
        }

        var filters = ParameterErrors.Of(time.Problem, time.Solution.Parameters, time.NoiseSd);
        var frameMs = MillisecondsPerSecond * field.FrameSeconds;
        return new ParametricField(
            space.Centre,
            diameterUm,
            surroundStrength,
            surroundScale,
            FirstPeak: filters[TwoLowPassFilters.FirstPeak].MultipliedBy(polaritySign),
            SecondPeak: filters[TwoLowPassFilters.SecondPeak].MultipliedBy(polaritySign),
            FirstTauMs: filters[TwoLowPassFilters.FirstTau].MultipliedBy(frameMs),
            SecondTauMs: filters[TwoLowPassFilters.SecondTau].MultipliedBy(frameMs),
            Order: filters[TwoLowPassFilters.Order],
            time.TimeCourse
        );
    }

    /// <summary>
    /// The factor that turns the fitted ratio of the surround's peak to the centre's into the ratio without blur.
    /// Averaging over squares lowers each Gaussian's peak by the factor by which it raises that Gaussian's variance.
    /// </summary>
    private double BlurCorrection(SpaceFit space)
    {
        var scale = space.Solution.Parameters[SurroundOnChecks.Scale];
        var centreSplits = GaussianOnChecks.SplitsFor(window.Grid, field.Shape);
        var checkSigmas = window.Grid.CheckUm / space.Centre.SigmaUm;
        var relativeBlur = GaussianOnChecks.BlurVariance(Math.Pow(checkSigmas, 2));

        var surroundWidening = 1 + (relativeBlur / (scale * scale));
        var centreWidening = 1 + (relativeBlur / Math.Pow(centreSplits, 2));
        return surroundWidening / centreWidening;
    }

    /// <summary>
    /// The fitted filters, their value at each lag with the cell's own sign, and the noise at one lag.
    /// </summary>
    private sealed record TimeFit(
        TwoLowPassFilters Problem,
        LeastSquaresSolution Solution,
        float[] TimeCourse,
        double NoiseSd
    );

    /// <summary>The fitted centre, with or without a surround, and the noise at one check of the map.</summary>
    private sealed record SpaceFit(
        LeastSquaresSolution Solution,
        Gaussian2D Centre,
        bool HasSurround,
        double NoiseVariance
    )
    {
        public Estimate Parameter(int index) =>
            new(Solution.Parameters[index], Solution.StandardError(index, NoiseVariance));
    }
}
