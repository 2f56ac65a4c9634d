namespace Rig.Models.Flicker;

/// <summary>Converts between a nonlinearity's weights and the increments that are fitted in their place.</summary>
/// <remarks>
/// There is one increment for each weight. They are defined so that the nonlinearity has its required shape whenever
/// no increment is negative, which turns a constraint on the shape into simple bounds.
/// </remarks>
/// <param name="shape">The shape to be kept, which says what an increment is.</param>
/// <param name="usesFirstIncrement">
/// Whether the first increment counts. If not, the first weight stays at 0. A bump ignores this.
/// </param>
internal sealed class NonlinearityCoding(NonlinearityShape shape, bool usesFirstIncrement)
{
    private const int Tents = Branch.Tents;
    private const int MiddleTent = Tents / 2;

    // Keeps the logarithm of a bump's weights finite.
    private const double LeastBumpWeight = 1e-16;

    /// <summary>The increments of these weights. Some are negative if the weights lack the required shape.</summary>
    public double[] Increments(double[] weights) =>
        shape switch
        {
            NonlinearityShape.Bump => LogFalls(weights),
            NonlinearityShape.Rectifying => Rises(Rises(weights)),
            _ => Rises(weights),
        };

    /// <summary>The weights that these increments add up to.</summary>
    public double[] Weights(ReadOnlySpan<double> increments)
    {
        var weights = new double[Tents];
        for (var tent = 0; tent < Tents; tent++)
        {
            var sum = 0.0;
            for (var increment = 0; increment < Tents; increment++)
                sum += TimesCounted(increment, tent) * increments[increment];
            weights[tent] = shape == NonlinearityShape.Bump ? Math.Exp(-sum) : sum;
        }
        return weights;
    }

    /// <summary>∂ weight / ∂ increment at these weights, with a row for each tent: [tent × 15 + increment].</summary>
    public float[] Jacobian(double[] weights)
    {
        var jacobian = new float[Tents * Tents];
        for (var tent = 0; tent < Tents; tent++)
        {
            var weightPerSum = shape == NonlinearityShape.Bump ? (float)-weights[tent] : 1;
            for (var increment = 0; increment < Tents; increment++)
                jacobian[(tent * Tents) + increment] = TimesCounted(increment, tent) * weightPerSum;
        }
        return jacobian;
    }

    private static double[] Rises(double[] values)
    {
        var rises = new double[values.Length];
        var previous = 0.0;
        for (var i = 0; i < values.Length; i++)
        {
            rises[i] = values[i] - previous;
            previous = values[i];
        }
        return rises;
    }

    private static double[] LogFalls(double[] weights)
    {
        var falls = new double[weights.Length];
        for (var tent = 0; tent < weights.Length; tent++)
        {
            var towardsMiddle = Math.Sign(MiddleTent - tent);
            var inner = Math.Max(LeastBumpWeight, weights[tent + towardsMiddle]);
            var outer = Math.Max(LeastBumpWeight, weights[tent]);
            falls[tent] = Math.Log(inner / outer);
        }
        return falls;
    }

    /// <summary>How many times an increment counts in the sum for a tent's weight.</summary>
    private int TimesCounted(int increment, int tent)
    {
        if (shape == NonlinearityShape.Bump)
        {
            var countsOnRight = increment > MiddleTent && tent >= increment;
            var countsOnLeft = increment < MiddleTent && tent <= increment;
            return countsOnRight || countsOnLeft ? 1 : 0;
        }

        if (tent < increment || (increment == 0 && !usesFirstIncrement))
            return 0;

        // A rise in slope adds to the weight again at every later knot.
        return shape == NonlinearityShape.Rectifying ? tent - increment + 1 : 1;
    }
}
