using Rig.Models.Fitting;

namespace Rig.Models.Flicker;

/// <summary>Maximises the likelihood over all of a model's parameters at once, by damped Fisher scoring within the constraints.</summary>
internal sealed class FisherScoring(FlickerLikelihood likelihood, ModelLayout layout, CancellationToken cancel)
{
    private const int MostSteps = 100;

    // The gradient is exact, so a rough curvature changes the path and not where it ends.
    private const int BinsPerParameter = 20;
    private const double Pinned = 1e30;

    /// <param name="tolerance">It stops after two steps in a row that each lower the cost by less than this.</param>
    public (FlickerModel Model, double Cost) Improve(FlickerModel start, double tolerance)
    {
        var vector = layout.Pack(start);
        var model = layout.Unpack(vector);
        var (cost, damping, smallSteps, staleSteps) = (likelihood.Cost(model), 0.03, 0, 0);
        var (gradient, fisher) = likelihood.Derivatives(layout, model, BinsPerParameter * layout.Size);
        for (var step = 0; step < MostSteps && damping < 1e3; step++)
        {
            cancel.ThrowIfCancellationRequested();
            var next = Step(vector, gradient, fisher, damping);
            var nextModel = layout.Unpack(next ?? vector);
            var nextCost = next is null ? cost : likelihood.Cost(nextModel);
            if (!(nextCost < cost))
            {
                damping *= 8;
                continue;
            }
            smallSteps = cost - nextCost < tolerance ? smallSteps + 1 : 0;
            (vector, model, cost, damping) = (next!, nextModel, nextCost, Math.Max(1e-6, damping / 4));
            if (smallSteps == 2)
                break;
            // The curvature costs more than the rest of a step, and after the first few it changes slowly.
            (gradient, var fresh) = likelihood.Derivatives(
                layout,
                model,
                step < 4 || ++staleSteps % 2 == 0 ? BinsPerParameter * layout.Size : 0
            );
            fisher = fresh.Length > 0 ? fresh : fisher;
        }
        return (model, cost);
    }

    /// <summary>The standard error at each lag of the excitatory filter, from the inverse Fisher information; null if there is none.</summary>
    public double[]? FilterErrors(FlickerModel model)
    {
        var (vector, size) = (layout.Pack(model), layout.Size);
        likelihood.Cost(model);
        var (_, fisher) = likelihood.Derivatives(layout, model, 10 * BinsPerParameter * size);
        // The rectifier and the nonlinearities can stand in for each other, which a little damping settles.
        return Cholesky.Invert(Constrained(vector, fisher, 1e-4), size) is { } covariance
            ? [.. Enumerable.Range(0, layout.Lags).Select(lag => Math.Sqrt(covariance[lag * (size + 1)]))]
            : null;
    }

    private double[]? Step(double[] vector, double[] gradient, double[] fisher, double damping)
    {
        var (size, curvature) = (layout.Size, Constrained(vector, fisher, damping));
        var pins = new double?[size];
        for (var p = 0; p < size; p++)
            pins[p] =
                (gradient[p] > 0 ? vector[p] <= layout.Lower[p] + 1e-12 : vector[p] >= layout.Upper[p] - 1e-12)
                    ? vector[p]
                    : null;
        double[] factor = new double[curvature.Length],
            next = new double[size];
        // Neighbouring steps trade off closely, so when one meets its bound the others are solved for again.
        for (var settled = false; !settled; )
        {
            curvature.CopyTo(factor, 0);
            for (var p = 0; p < size; p++)
                (factor[p * (size + 1)], next[p]) = pins[p] is { } pin
                    ? (Pinned, Pinned * (pin - vector[p]))
                    : (factor[p * (size + 1)], -gradient[p]);
            if (!Cholesky.TryFactor(factor, size))
                return null;
            Cholesky.Solve(factor, next);
            settled = true;
            for (var p = 0; p < size; p++)
            {
                next[p] = pins[p] ?? vector[p] + next[p];
                if (pins[p] is null && (next[p] < layout.Lower[p] || next[p] > layout.Upper[p]))
                    (pins[p], settled) = (Math.Clamp(next[p], layout.Lower[p], layout.Upper[p]), false);
            }
        }
        return layout.Constrain(next);
    }

    /// <summary>The damped information, made so stiff along each filter's length and its tail's mean that no step changes them.</summary>
    private double[] Constrained(double[] vector, double[] fisher, double damping)
    {
        var (size, lags, matrix) = (layout.Size, layout.Lags, (double[])fisher.Clone());
        for (var p = 0; p < size; p++)
            matrix[p * (size + 1)] += damping * (fisher[p * (size + 1)] + 10);
        foreach (var (start, unitNorm) in layout.Filters)
        {
            var stiffness = 1e4 * matrix[start * (size + 1)];
            for (var p = start; p < start + lags; p++)
            {
                for (var q = start; q <= p; q++)
                    matrix[(p * size) + q] +=
                        stiffness
                        * ((unitNorm ? vector[p] * vector[q] : 0) + (q >= start + lags - ModelLayout.TailLags ? 1 : 0));
            }
        }
        return matrix;
    }
}
