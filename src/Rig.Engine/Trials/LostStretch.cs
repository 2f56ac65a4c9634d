namespace Rig.Experiments.Live;

/// <summary>A stretch of the sample clock whose response does not count.</summary>
/// <param name="From">The sample at which it starts.</param>
/// <param name="To">The sample at which it ends; infinite if it has not ended.</param>
/// <param name="Cause">Why it does not count.</param>
internal readonly record struct LostStretch(double From, double To, TrialFaults Cause)
{
    /// <summary>How many samples from one up to another lie in any of these stretches, which may overlap.</summary>
    public static double Covered(IEnumerable<LostStretch> stretches, double fromSample, double toSample)
    {
        var covered = 0.0;
        var reached = fromSample;
        foreach (var stretch in stretches.OrderBy(stretch => stretch.From))
        {
            var end = Math.Min(stretch.To, toSample);
            covered += Math.Max(0, end - Math.Max(stretch.From, reached));
            reached = Math.Max(reached, end);
        }
        return covered;
    }

    /// <summary>Whether it reaches into the stretch from one sample up to another.</summary>
    public bool Overlaps(double fromSample, double toSample) => From < toSample && To > fromSample;

    /// <summary>Whether a sample lies in it.</summary>
    public bool Holds(double sample) => From <= sample && sample < To;
}
