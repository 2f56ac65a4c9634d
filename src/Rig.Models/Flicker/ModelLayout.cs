using System.Numerics.Tensors;

namespace Rig.Models.Flicker;

/// <summary>
/// A model as one vector: excitatory filter and steps, second filter and steps, offset, log scale, floor. A nonlinearity is kept as
/// the steps between its weights (for the bump, the falls of their logarithm from the middle), so that its shape is a matter of bounds.
/// </summary>
internal sealed class ModelLayout
{
    public const int TailLags = 5;
    private const int Tents = Branch.Tents;
    private const int Middle = Tents / 2;

    private readonly FlickerData data;
    private readonly bool rectifying;

    /// <param name="rectifying">Each rising nonlinearity starts from 0 and never grows flatter. Its steps are then those of its slope.</param>
    public ModelLayout(FlickerKind kind, int lags, FlickerData data, double meanCount, bool rectifying = false)
    {
        (Kind, Lags, this.data, this.rectifying) = (kind, lags, data, rectifying);
        Offset = SecondFilter + (kind == FlickerKind.Ln ? 0 : lags) + (HasSuppression ? Tents : 0);
        (Lower, Upper) = (
            [.. Enumerable.Repeat(double.NegativeInfinity, Size)],
            [.. Enumerable.Repeat(double.PositiveInfinity, Size)]
        );
        Lower.AsSpan(lags, Tents).Clear();
        if (rectifying)
            Upper[lags] = 0;
        if (HasSuppression)
            Lower.AsSpan(SecondFilter + lags, Tents).Clear();
        if (kind == FlickerKind.Divisive)
            Upper.AsSpan(SecondFilter + lags, Tents).Fill(4);
        (Lower[Offset + 1], Upper[Offset + 1], Lower[Offset + 2]) = (
            Math.Log(meanCount / 100),
            Math.Log(100 * meanCount),
            1e-3 * meanCount
        );
    }

    public FlickerKind Kind { get; }

    public int Lags { get; }

    public bool HasSuppression => Kind is FlickerKind.Subtractive or FlickerKind.Divisive;

    public int SecondFilter => Lags + Tents;

    public int Offset { get; }

    public int Size => Offset + 3;

    public double[] Lower { get; }

    public double[] Upper { get; }

    /// <summary>Where each filter starts, and whether its norm is 1. Every filter's tail has a mean of 0.</summary>
    public (int Start, bool UnitNorm)[] Filters =>
        Kind == FlickerKind.Ln ? [(0, true)] : [(0, true), (SecondFilter, HasSuppression)];

    /// <summary>The vector of a model, moved to within the constraints.</summary>
    public double[] Pack(FlickerModel model)
    {
        static IEnumerable<double> Rises(double[] weights) =>
            weights.Select((weight, i) => weight - (i > 0 ? weights[i - 1] : 0));
        static IEnumerable<double> Falls(double[] weights) =>
            weights.Select(
                (weight, i) => Math.Log(Math.Max(1e-16, weights[i + Math.Sign(Middle - i)]) / Math.Max(1e-16, weight))
            );
        IEnumerable<double> Steps(int start, double[] weights) =>
            IsBump(start) ? Falls(weights)
            : rectifying ? Rises([.. Rises(weights)])
            : Rises(weights);
        double[] second = model.Suppression is var (filter, tents)
            ? [.. filter, .. Steps(SecondFilter, tents)]
            : model.Feedback;
        var (scale, offset, floor) = model.Rectifier;
        return Constrain([
            .. model.Excitation.Filter,
            .. Steps(0, model.Excitation.Weights),
            .. second,
            offset,
            Math.Log(scale),
            floor,
        ]);
    }

    /// <summary>Works in place.</summary>
    public double[] Constrain(double[] vector)
    {
        TensorPrimitives.Clamp<double>(vector, Lower, Upper, vector);
        foreach (var (start, unitNorm) in Filters)
        {
            var filter = vector.AsSpan(start, Lags);
            TensorPrimitives.Subtract(
                filter[^TailLags..],
                TensorPrimitives.Sum<double>(filter[^TailLags..]) / TailLags,
                filter[^TailLags..]
            );
            if (unitNorm)
                TensorPrimitives.Divide(filter, Math.Max(1e-100, TensorPrimitives.Norm<double>(filter)), filter);
        }
        return vector;
    }

    public FlickerModel Unpack(double[] vector)
    {
        Branch BranchAt(int start) =>
            new(
                vector[start..(start + Lags)],
                [
                    .. Enumerable
                        .Range(0, Tents)
                        .Select(tent =>
                        {
                            var sum = 0.0;
                            for (var step = 0; step < Tents; step++)
                                sum += Reach(start, step, tent) * vector[start + Lags + step];
                            return IsBump(start) ? Math.Exp(-sum) : sum;
                        }),
                ]
            );
        var rectifier = new Rectifier(Math.Exp(vector[Offset + 1]), vector[Offset], vector[Offset + 2]);
        return new FlickerModel(Kind, BranchAt(0), rectifier, data.BinSeconds, data.Contrast)
        {
            Suppression = HasSuppression ? BranchAt(SecondFilter) : null,
            Feedback = Kind == FlickerKind.Feedback ? vector[SecondFilter..Offset] : [],
        };
    }

    /// <summary>∂ weight / ∂ step, at [tent × 15 + step], for the branch whose filter begins at <paramref name="start"/>.</summary>
    public float[] WeightsBySteps(int start, Branch branch) =>
        [
            .. Enumerable
                .Range(0, Tents * Tents)
                .Select(i =>
                    Reach(start, i % Tents, i / Tents) * (IsBump(start) ? (float)-branch.Weights[i / Tents] : 1)
                ),
        ];

    /// <summary>How many times a step counts towards a weight.</summary>
    private int Reach(int start, int step, int tent) =>
        !Reaches(start, step, tent) ? 0
        : rectifying && !IsBump(start) ? tent - step + 1
        : 1;

    private bool IsBump(int start) => start > 0 && Kind == FlickerKind.Divisive;

    // Unless it is multiplied, the first weight does only what the offset does, and stays at 0.
    private bool Reaches(int start, int step, int tent) =>
        IsBump(start)
            ? (step > Middle && tent >= step) || (step < Middle && tent <= step)
            : tent >= step && (step > 0 || Kind == FlickerKind.Divisive);
}
