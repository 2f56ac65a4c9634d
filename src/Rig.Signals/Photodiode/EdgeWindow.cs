using System.Numerics.Tensors;

namespace Rig.Signals.Photodiode;

/// <summary>The edges of the latest 64 refreshes, cut from the photodiode's signal at a trial clock's onsets.</summary>
/// <remarks>
/// An edge is the signal from a quarter of a refresh before an onset to a quarter after, in fine bins, less the signal
/// one refresh earlier. That subtraction removes the offset and whatever repeats in each refresh, such as a
/// projector's pulses. Beside each edge the window keeps the steps that caused it. Refreshes are numbered from 0, the
/// oldest.
/// </remarks>
/// <param name="trace">The signal to read.</param>
internal sealed class EdgeWindow(PhotodiodeTrace trace)
{
    /// <summary>The number of refreshes in the window: about a second at 60 Hz.</summary>
    public const int Refreshes = 64;

    /// <summary>The number of the refresh at the middle of the window, which falls between two.</summary>
    public const double MiddleRefresh = (Refreshes - 1) / 2.0;

    /// <summary>An edge depends on its own step and, through a slow sensor, on the two before.</summary>
    public const int StepsPerEdge = 3;

    /// <summary>The length of a refresh, in bins.</summary>
    public const int BinsPerRefresh = 256;

    /// <summary>The length of an edge, in bins.</summary>
    public const int Bins = 128;

    /// <summary>The bin of an edge that starts at the trial onset.</summary>
    public const int OnsetBin = Bins / 2;

    /// <summary>The steps that are kept from before the window, for its first edges.</summary>
    private const int EarlierSteps = StepsPerEdge - 1;

    /// <summary>The marker's full swing is taken to be the 90th percentile of the sizes of the steps.</summary>
    private const int FullStepRank = Refreshes * 9 / 10;

    // A stretch has edges if at least this many of its steps are larger than this share of the full swing.
    private const int MinClearSteps = 5;
    private const double ClearStepShare = 0.15;

    /// <summary>A step of this many times the full swing is a knock or a pulled plug, and not the marker.</summary>
    private const double ArtefactStepRatio = 2;

    private readonly double[] steps = new double[EarlierSteps + Refreshes];
    private readonly double[] sortedStepSizes = new double[Refreshes];
    private readonly double[] edges = new double[Refreshes * Bins];
    private double fullStep;

    /// <summary>Measures the step into each refresh, given the last refresh's onset.</summary>
    public void ReadSteps(double lastOnsetSample, double periodSamples)
    {
        for (var i = 0; i < steps.Length; i++)
        {
            var refreshesBack = steps.Length - 1 - i;
            steps[i] = trace.Step(lastOnsetSample - (refreshesBack * periodSamples), periodSamples);
        }

        TensorPrimitives.Abs<double>(steps.AsSpan(EarlierSteps), sortedStepSizes);
        Array.Sort(sortedStepSizes);
        fullStep = sortedStepSizes[FullStepRank];
    }

    /// <summary>Cuts the edge of each refresh, given the last refresh's onset.</summary>
    public void ReadEdges(double lastOnsetSample, double periodSamples)
    {
        for (var refresh = 0; refresh < Refreshes; refresh++)
        {
            var refreshesBack = Refreshes - 1 - refresh;
            var onsetSample = lastOnsetSample - (refreshesBack * periodSamples);
            ReadEdge(onsetSample, periodSamples, edges.AsSpan(refresh * Bins, Bins));
        }
    }

    /// <summary>The steps into the two refreshes before this one and into this one, oldest first.</summary>
    public ReadOnlySpan<double> Steps(int refresh) => steps.AsSpan(refresh, StepsPerEdge);

    /// <summary>The edge at the start of a refresh, in the samples' units.</summary>
    public ReadOnlySpan<double> Edge(int refresh) => edges.AsSpan(refresh * Bins, Bins);

    /// <summary>Whether all the steps that bear on an edge are small enough to be the marker's.</summary>
    public bool HasPlausibleSteps(int refresh)
    {
        var largestStep = Math.Abs(TensorPrimitives.MaxMagnitude(Steps(refresh)));
        return largestStep < ArtefactStepRatio * fullStep;
    }

    /// <summary>Whether there are several clear steps in each of so many equal parts of the window.</summary>
    public bool HasStepsInEach(int parts)
    {
        var partRefreshes = Refreshes / parts;
        for (var start = EarlierSteps; start < steps.Length; start += partRefreshes)
        {
            var clearSteps = 0;
            foreach (var step in steps.AsSpan(start, partRefreshes))
            {
                if (Math.Abs(step) > ClearStepShare * fullStep)
                    clearSteps++;
            }

            if (clearSteps < MinClearSteps)
                return false;
        }

        return true;
    }

    private void ReadEdge(double onsetSample, double periodSamples, Span<double> edge)
    {
        // The area is that of the refresh-long stretch up to a time. Across a bin it gains that bin, and loses the same
        // bin of the refresh before.
        var binSamples = periodSamples / BinsPerRefresh;
        var sample = onsetSample - (OnsetBin * binSamples);
        var area = trace.Integral(sample) - trace.Integral(sample - periodSamples);
        for (var bin = 0; bin < Bins; bin++)
        {
            sample += binSamples;
            var nextArea = trace.Integral(sample) - trace.Integral(sample - periodSamples);
            edge[bin] = (nextArea - area) / binSamples;
            area = nextArea;
        }
    }
}
