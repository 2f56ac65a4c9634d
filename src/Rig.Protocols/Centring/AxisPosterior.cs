using System.Numerics.Tensors;

namespace Rig.Experiments.Searches;

/// <summary>How probable each place on one axis is as the centre of a field.</summary>
/// <remarks>
/// The display is cut into slices, each with a table of likelihoods over a <see cref="FieldGrid"/>. Slices that hold
/// much of the probability are cut again, so a peak of 1 µm is resolved on a display of 6 mm with about a hundred.
/// </remarks>
internal sealed class AxisPosterior
{
    private const int FirstSlices = 32;
    private const int PartsOfACut = 3;
    private const double GreatestShareOfASlice = 0.15;
    private const double NarrowestSliceUm = 0.3;

    private readonly FieldGrid grid;
    private readonly List<Imbalance> imbalances;
    private readonly Stretch expected;
    private List<Slice> slices;
    private double[] priors;
    private double[] chances = [];

    /// <summary>Cuts the first slices. Call <see cref="Refine"/> before asking for a result.</summary>
    /// <param name="grid">The fields that the cell may have.</param>
    /// <param name="imbalances">Those of this axis. There may be none.</param>
    /// <param name="display">The centre is taken to lie in this.</param>
    /// <param name="expected">Before any response, the centre is as likely to lie in this as outside it.</param>
    public AxisPosterior(FieldGrid grid, List<Imbalance> imbalances, Stretch display, Stretch expected)
    {
        this.grid = grid;
        this.imbalances = imbalances;
        this.expected = expected;
        priors = new double[grid.Count];
        slices = [.. Cut(display, FirstSlices)];
    }

    /// <summary>The likelihood of each field of the grid, wherever its centre is, at an arbitrary scale.</summary>
    public double[] FieldLikelihoods()
    {
        var sums = new double[grid.Count];
        foreach (var (slice, density) in slices.Zip(ScalesOfSlices()))
            TensorPrimitives.MultiplyAdd(slice.Table, density * slice.Place.LengthUm, sums, sums);
        return sums;
    }

    /// <summary>Takes in what the other axis says about the field, and cuts the slices that are too coarse.</summary>
    /// <returns>Whether any was cut. The results are valid only once none is.</returns>
    public bool Refine(AxisPosterior otherAxis)
    {
        priors = FieldGrid.PriorsGiven(otherAxis.FieldLikelihoods());
        double DensityOf(Slice slice, double scale) => scale * TensorPrimitives.Dot<double>(slice.Table, priors);
        double[] densities = [.. slices.Zip(ScalesOfSlices(), DensityOf)];
        var total = slices.Zip(densities, (slice, density) => density * slice.Place.LengthUm).Sum();
        chances = [.. slices.Zip(densities, (slice, density) => density * slice.Place.LengthUm / total)];

        var finer = new List<Slice>();
        for (var i = 0; i < slices.Count; i++)
        {
            // A peak may lie at the end of a slice, where only its neighbour shows it.
            var place = slices[i].Place;
            var density = densities[Math.Max(0, i - 1)..Math.Min(slices.Count, i + 2)].Max();
            var isHeavy = density * place.LengthUm > GreatestShareOfASlice * total;
            var isCoarse = isHeavy && place.LengthUm > NarrowestSliceUm;
            finer.AddRange(isCoarse ? Cut(place, PartsOfACut) : [slices[i]]);
        }

        var hasCut = finer.Count > slices.Count;
        slices = finer;
        return hasCut;
    }

    /// <summary>The posterior mean of the centre and of the surround, and the geometric mean of σ.</summary>
    public FieldProfile MeanProfile()
    {
        var weights = FieldLikelihoods();
        TensorPrimitives.Multiply(weights, priors, weights);
        double Mean(Func<int, double> valueAt) =>
            weights.Select((weight, index) => weight * valueAt(index)).Sum() / weights.Sum();

        var sigmaUm = Math.Exp(Mean(index => Math.Log(FieldGrid.SigmaUmAt(index))));
        return new FieldProfile(MeanOf(place => place.MiddleUm), sigmaUm, Mean(grid.SurroundWeightAt));
    }

    /// <summary>The posterior variance of the centre, in µm².</summary>
    public double VarianceUm2()
    {
        // The second term is the variance within a slice.
        var meanUm = MeanOf(place => place.MiddleUm);
        return MeanOf(place => Math.Pow(place.MiddleUm - meanUm, 2) + (place.LengthUm * place.LengthUm / 12));
    }

    /// <summary>The chance that the centre lies in a stretch.</summary>
    public double ChanceWithin(Stretch stretch) => MeanOf(place => place.Within(stretch).LengthUm / place.LengthUm);

    /// <summary>The place that the centre is as likely to lie above as below.</summary>
    public double MedianUm()
    {
        var chanceBelow = 0.0;
        foreach (var (slice, chance) in slices.Zip(chances))
        {
            chanceBelow += chance;
            if (chanceBelow >= 0.5)
                return slice.Place.MiddleUm;
        }
        return slices[^1].Place.MiddleUm;
    }

    private double MeanOf(Func<Stretch, double> valueIn) =>
        slices.Zip(chances, (slice, chance) => chance * valueIn(slice.Place)).Sum();

    /// <summary>What each slice's table must be multiplied by, for them all to be at one scale.</summary>
    private IEnumerable<double> ScalesOfSlices()
    {
        var greatest = slices.Max(slice => slice.LogScale);
        return slices.Select(slice => Math.Exp(slice.LogScale - greatest));
    }

    private IEnumerable<Slice> Cut(Stretch whole, int parts)
    {
        var lengthUm = whole.LengthUm / parts;
        for (var part = 0; part < parts; part++)
        {
            var place = new Stretch(whole.FromUm + (part * lengthUm), whole.FromUm + ((part + 1) * lengthUm));
            var (table, logScale) = grid.Likelihoods(imbalances, place.MiddleUm);

            // The prior is a Cauchy distribution, whose long tails let a few responses overrule it.
            var distance = (place.MiddleUm - expected.MiddleUm) / (expected.LengthUm / 2);
            yield return new Slice(place, table, logScale - Math.Log(1 + (distance * distance)));
        }
    }

    /// <summary>A short stretch of the axis, with the likelihoods of the fields that are centred on it.</summary>
    private sealed record Slice(Stretch Place, double[] Table, double LogScale);
}
