using System.Numerics.Tensors;

namespace Rig.Models.Flicker;

/// <summary>Lays out a flicker model's parameters as one vector, and holds the constraints on them.</summary>
/// <remarks>
/// The order is the excitatory filter, its nonlinearity, the suppressive or feedback filter, the suppressive
/// nonlinearity, and then the rectifier's offset, the logarithm of its scale, and its floor. Parts that the model
/// lacks take no room. A nonlinearity is kept as increments (see <see cref="NonlinearityCoding"/>).
/// </remarks>
internal sealed class ModelLayout
{
    /// <summary>How many lags at the end of every filter make up its tail, whose mean must be 0.</summary>
    public const int TailLags = 5;

    /// <summary>The index of the excitatory filter's first lag.</summary>
    public const int ExcitatoryFilterStart = 0;

    private const int Tents = Branch.Tents;

    // From one knot to the next, the divisive bump's logarithm falls by at most this: a factor of 55.
    private const double SteepestBumpFall = 4;

    // The rectifier's scale stays within this factor of the mean count, and its floor above this share of it.
    private const double ScaleRange = 100;
    private const double LeastFloorShare = 1e-3;

    // Keeps a filter of zeros from being divided by 0.
    private const double LeastNorm = 1e-100;

    private readonly FlickerData data;

    /// <summary>Lays out one kind of model.</summary>
    /// <param name="kind">Says which parts the model has.</param>
    /// <param name="lags">The length of each filter, in bins.</param>
    /// <param name="data">Gives unpacked models their bin length and contrast.</param>
    /// <param name="meanCount">The cell's mean number of spikes in a bin, which bounds the rectifier.</param>
    /// <param name="rectifying">Whether each rising nonlinearity must start from 0 and never grow flatter.</param>
    public ModelLayout(FlickerKind kind, int lags, FlickerData data, double meanCount, bool rectifying = false)
    {
        this.data = data;
        Kind = kind;
        Lags = lags;

        // Unless a branch is multiplied, raising all of its weights would only do what the offset does.
        var isDivisive = kind == FlickerKind.Divisive;
        var risingShape = rectifying ? NonlinearityShape.Rectifying : NonlinearityShape.Rising;
        var suppressiveShape = isDivisive ? NonlinearityShape.Bump : risingShape;
        ExcitatoryCoding = new NonlinearityCoding(risingShape, usesFirstIncrement: isDivisive);
        SuppressiveCoding = new NonlinearityCoding(suppressiveShape, usesFirstIncrement: false);

        Filters = [(ExcitatoryFilterStart, HasUnitNorm: true)];
        OffsetIndex = SecondFilterStart;
        if (kind != FlickerKind.Ln)
        {
            Filters.Add((SecondFilterStart, HasUnitNorm: HasSuppression));
            OffsetIndex += lags;
        }
        if (HasSuppression)
            OffsetIndex += Tents;

        Lower = [.. Enumerable.Repeat(double.NegativeInfinity, Size)];
        Upper = [.. Enumerable.Repeat(double.PositiveInfinity, Size)];
        SetBounds(meanCount, rectifying);
    }

    /// <summary>The kind of model that is laid out.</summary>
    public FlickerKind Kind { get; }

    /// <summary>The length of each filter, in bins.</summary>
    public int Lags { get; }

    /// <summary>The index of the first lag of the suppressive or feedback filter, if the model has one.</summary>
    public int SecondFilterStart => Lags + Tents;

    /// <summary>The index of the rectifier's offset.</summary>
    public int OffsetIndex { get; }

    /// <summary>The index of the logarithm of the rectifier's scale.</summary>
    public int LogScaleIndex => OffsetIndex + 1;

    /// <summary>The index of the rectifier's floor.</summary>
    public int FloorIndex => LogScaleIndex + 1;

    /// <summary>The number of parameters.</summary>
    public int Size => FloorIndex + 1;

    /// <summary>The least value of each parameter; −∞ if it has none.</summary>
    public double[] Lower { get; }

    /// <summary>The greatest value of each parameter; +∞ if it has none.</summary>
    public double[] Upper { get; }

    /// <summary>Where each filter starts, and whether its norm must be 1. A feedback filter's norm is free.</summary>
    public List<(int Start, bool HasUnitNorm)> Filters { get; }

    /// <summary>How the excitatory nonlinearity is kept in the vector.</summary>
    public NonlinearityCoding ExcitatoryCoding { get; }

    /// <summary>How the suppressive nonlinearity is kept in the vector, if the model has one.</summary>
    public NonlinearityCoding SuppressiveCoding { get; }

    private bool HasSuppression => Kind is FlickerKind.Subtractive or FlickerKind.Divisive;

    /// <summary>A model's parameters as a vector, moved to within the constraints.</summary>
    public double[] Pack(FlickerModel model)
    {
        var excitation = PackBranch(model.Excitation, ExcitatoryCoding);
        var secondPart = model.Suppression is null ? model.Feedback : PackBranch(model.Suppression, SuppressiveCoding);
        var (scale, offset, floor) = model.Rectifier;

        double[] parameters = [.. excitation, .. secondPart, offset, Math.Log(scale), floor];
        Constrain(parameters);
        return parameters;
    }

    /// <summary>The model that a vector of parameters stands for.</summary>
    public FlickerModel Unpack(double[] parameters)
    {
        var excitation = UnpackBranch(parameters, ExcitatoryFilterStart, ExcitatoryCoding);
        var scale = Math.Exp(parameters[LogScaleIndex]);
        var rectifier = new Rectifier(scale, parameters[OffsetIndex], parameters[FloorIndex]);
        var model = new FlickerModel(Kind, excitation, rectifier, data.BinSeconds, data.Contrast);

        if (HasSuppression)
            return model with { Suppression = UnpackBranch(parameters, SecondFilterStart, SuppressiveCoding) };
        if (Kind == FlickerKind.Feedback)
            return model with { Feedback = parameters[SecondFilterStart..OffsetIndex] };
        return model;
    }

    /// <summary>Clips a vector to its bounds, and gives each filter its required tail and norm, in place.</summary>
    public void Constrain(double[] parameters)
    {
        TensorPrimitives.Clamp<double>(parameters, Lower, Upper, parameters);
        foreach (var (start, hasUnitNorm) in Filters)
        {
            var filter = parameters.AsSpan(start, Lags);
            var tail = filter[^TailLags..];
            var tailMean = TensorPrimitives.Sum<double>(tail) / TailLags;
            TensorPrimitives.Subtract(tail, tailMean, tail);

            if (hasUnitNorm)
            {
                var norm = Math.Max(LeastNorm, TensorPrimitives.Norm<double>(filter));
                TensorPrimitives.Divide(filter, norm, filter);
            }
        }
    }

    private static double[] PackBranch(Branch branch, NonlinearityCoding coding) =>
        [.. branch.Filter, .. coding.Increments(branch.Weights)];

    private Branch UnpackBranch(double[] parameters, int filterStart, NonlinearityCoding coding)
    {
        var filterEnd = filterStart + Lags;
        var weights = coding.Weights(parameters.AsSpan(filterEnd, Tents));
        return new Branch(parameters[filterStart..filterEnd], weights);
    }

    private void SetBounds(double meanCount, bool rectifying)
    {
        var excitatoryIncrementsStart = ExcitatoryFilterStart + Lags;
        Lower.AsSpan(excitatoryIncrementsStart, Tents).Clear();
        if (rectifying)
            Upper[excitatoryIncrementsStart] = 0;

        var suppressiveIncrementsStart = SecondFilterStart + Lags;
        if (HasSuppression)
            Lower.AsSpan(suppressiveIncrementsStart, Tents).Clear();
        if (Kind == FlickerKind.Divisive)
            Upper.AsSpan(suppressiveIncrementsStart, Tents).Fill(SteepestBumpFall);

        Lower[LogScaleIndex] = Math.Log(meanCount / ScaleRange);
        Upper[LogScaleIndex] = Math.Log(ScaleRange * meanCount);
        Lower[FloorIndex] = LeastFloorShare * meanCount;
    }
}
