using Rig.Models.Fitting;

namespace Rig.Models.Flicker;

/// <summary>Maximises the likelihood of a flicker model over all of its parameters at once.</summary>
/// <remarks>
/// Fisher scoring is Newton's method with the Fisher information in place of the cost's second derivatives. As in
/// Levenberg–Marquardt, the diagonal is damped: more after a step that fails to lower the cost, and less after one
/// that succeeds. A parameter that meets a bound is held there, and the others are solved for again. The gradient is
/// exact, so the information need only be rough: it changes the path of the fit, and not where the path ends.
/// </remarks>
/// <param name="likelihood">The cost to be lowered, and its derivatives.</param>
/// <param name="layout">The order of the parameters, and their constraints.</param>
/// <param name="cancel">Checked before each step.</param>
internal sealed class FisherScoring(FlickerLikelihood likelihood, ModelLayout layout, CancellationToken cancel)
{
    private const int MostSteps = 100;
    private const int SmallStepsToStop = 2;

    // The information is estimated from a sample of the bins: a small one for steps, and a larger one for errors.
    private const int StepBinsPerParameter = 20;
    private const int ErrorBinsPerParameter = 200;

    // The information costs more than the rest of a step. After this many steps it changes slowly enough to be
    // recomputed only on every second success.
    private const int EarlySteps = 4;

    private const double InitialDamping = 0.03;
    private const double LeastDamping = 1e-6;
    private const double MostDamping = 1e3;
    private const double DampingRiseOnFailure = 8;
    private const double DampingFallOnSuccess = 4;

    // The rectifier and the nonlinearities can stand in for each other, so errors need a little damping too.
    private const double ErrorDamping = 1e-4;

    // Damping is in proportion to a parameter's information plus this, so that one with none is still damped.
    private const double DampingFloor = 10;

    // How much more steeply the cost curves in a direction that a filter's constraints forbid.
    private const double ConstraintStiffness = 1e4;

    // A diagonal this large fixes a parameter's step without changing the size of the system.
    private const double HeldCurvature = 1e30;
    private const double BoundTolerance = 1e-12;

    /// <summary>Moves a model to a nearby minimum of the cost.</summary>
    /// <param name="start">The model to begin from. It need not meet the constraints.</param>
    /// <param name="toleranceNats">The fit ends once two successful steps in a row each gain less than this.</param>
    public (FlickerModel Model, double Cost) Improve(FlickerModel start, double toleranceNats)
    {
        var parameters = layout.Pack(start);
        var model = layout.Unpack(parameters);
        var cost = likelihood.Cost(model);
        var sampledBins = StepBinsPerParameter * layout.Size;
        var gradient = likelihood.Gradient(layout, model);
        var information = likelihood.Information(layout, model, sampledBins);

        var damping = InitialDamping;
        var smallSteps = 0;
        var lateSuccesses = 0;
        for (var step = 0; step < MostSteps && damping < MostDamping; step++)
        {
            cancel.ThrowIfCancellationRequested();
            var trial = Step(parameters, gradient, information, damping);
            if (trial is null)
            {
                damping *= DampingRiseOnFailure;
                continue;
            }

            var trialModel = layout.Unpack(trial);
            var trialCost = likelihood.Cost(trialModel);
            var isBetter = trialCost < cost;
            if (!isBetter)
            {
                damping *= DampingRiseOnFailure;
                continue;
            }

            smallSteps = cost - trialCost < toleranceNats ? smallSteps + 1 : 0;
            parameters = trial;
            model = trialModel;
            cost = trialCost;
            damping = Math.Max(LeastDamping, damping / DampingFallOnSuccess);
            if (smallSteps == SmallStepsToStop)
                break;

            gradient = likelihood.Gradient(layout, model);
            if (step >= EarlySteps)
                lateSuccesses++;
            if (int.IsEvenInteger(lateSuccesses))
                information = likelihood.Information(layout, model, sampledBins);
        }
        return (model, cost);
    }

    /// <summary>Improves each start in turn, and returns the result with the lowest cost.</summary>
    public FlickerModel BestOf(IEnumerable<FlickerModel> starts, double toleranceNats)
    {
        var results = starts.Select(start => Improve(start, toleranceNats));
        return results.MinBy(result => result.Cost).Model;
    }

    /// <summary>
    /// The standard error at each lag of the excitatory filter, from the inverse of the Fisher information.
    /// Null if there is no inverse.
    /// </summary>
    public double[]? FilterErrors(FlickerModel model)
    {
        var size = layout.Size;

        // The information is worked out from what these two calls leave in the likelihood's buffers.
        likelihood.Cost(model);
        likelihood.Gradient(layout, model);
        var information = likelihood.Information(layout, model, ErrorBinsPerParameter * size);

        var curvature = Curvature(layout.Pack(model), information, ErrorDamping);
        var covariance = Cholesky.Invert(curvature, size);
        if (covariance is null)
            return null;

        var errors = new double[layout.Lags];
        for (var lag = 0; lag < errors.Length; lag++)
            errors[lag] = Math.Sqrt(covariance[Diagonal(lag)]);
        return errors;
    }

    /// <summary>The parameters after one damped step, or null if the curvature is not positive definite.</summary>
    private double[]? Step(double[] parameters, double[] gradient, double[] information, double damping)
    {
        var size = layout.Size;
        var curvature = Curvature(parameters, information, damping);
        var heldAt = PressedAgainstBounds(parameters, gradient);
        var factor = new double[curvature.Length];
        var change = new double[size];
        var next = new double[size];

        // Neighbouring parameters of a nonlinearity trade off closely, so clipping one would spoil the whole step.
        bool metNewBound;
        do
        {
            curvature.CopyTo(factor, 0);
            for (var p = 0; p < size; p++)
            {
                if (heldAt[p] is { } heldValue)
                {
                    factor[Diagonal(p)] = HeldCurvature;
                    change[p] = HeldCurvature * (heldValue - parameters[p]);
                }
                else
                {
                    change[p] = -gradient[p];
                }
            }

            if (!Cholesky.TryFactor(factor, size))
                return null;
            Cholesky.Solve(factor, change);

            for (var p = 0; p < size; p++)
                next[p] = heldAt[p] ?? (parameters[p] + change[p]);
            metNewBound = HoldAtCrossedBounds(next, heldAt);
        } while (metNewBound);

        layout.Constrain(next);
        return next;
    }

    /// <summary>The value of each parameter that is on the bound it is pushed towards; null for the rest.</summary>
    private double?[] PressedAgainstBounds(double[] parameters, double[] gradient)
    {
        var heldAt = new double?[layout.Size];
        for (var p = 0; p < heldAt.Length; p++)
        {
            var isAtLower = parameters[p] <= layout.Lower[p] + BoundTolerance;
            var isAtUpper = parameters[p] >= layout.Upper[p] - BoundTolerance;
            var isPressed = gradient[p] > 0 ? isAtLower : isAtUpper;
            if (isPressed)
                heldAt[p] = parameters[p];
        }
        return heldAt;
    }

    /// <summary>Holds each free parameter at the bound that it has crossed, and says whether any had.</summary>
    private bool HoldAtCrossedBounds(double[] parameters, double?[] heldAt)
    {
        var anyCrossed = false;
        for (var p = 0; p < parameters.Length; p++)
        {
            var isOutside = parameters[p] < layout.Lower[p] || parameters[p] > layout.Upper[p];
            if (heldAt[p] is null && isOutside)
            {
                heldAt[p] = Math.Clamp(parameters[p], layout.Lower[p], layout.Upper[p]);
                anyCrossed = true;
            }
        }
        return anyCrossed;
    }

    /// <summary>The lower triangle of the information, with damping and the filters' constraints added.</summary>
    private double[] Curvature(double[] parameters, double[] information, double damping)
    {
        var curvature = (double[])information.Clone();
        for (var p = 0; p < layout.Size; p++)
            curvature[Diagonal(p)] += damping * (information[Diagonal(p)] + DampingFloor);

        foreach (var (start, hasUnitNorm) in layout.Filters)
            AddFilterConstraints(curvature, parameters, start, hasUnitNorm);
        return curvature;
    }

    /// <summary>Penalises steps that would change a filter's norm or the mean of its tail.</summary>
    private void AddFilterConstraints(double[] curvature, double[] parameters, int start, bool hasUnitNorm)
    {
        var size = layout.Size;
        var end = start + layout.Lags;
        var tailStart = end - ModelLayout.TailLags;
        var stiffness = ConstraintStiffness * curvature[Diagonal(start)];
        for (var p = start; p < end; p++)
        {
            for (var q = start; q <= p; q++)
            {
                var normPenalty = hasUnitNorm ? parameters[p] * parameters[q] : 0;
                var tailPenalty = q >= tailStart ? 1 : 0;
                curvature[(p * size) + q] += stiffness * (normPenalty + tailPenalty);
            }
        }
    }

    /// <summary>The index of a parameter's diagonal element in a matrix that is stored row by row.</summary>
    private int Diagonal(int parameter) => parameter * (layout.Size + 1);
}
