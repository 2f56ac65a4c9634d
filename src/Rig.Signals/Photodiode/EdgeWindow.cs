using System.Numerics.Tensors;

namespace Rig.Signals.Photodiode;

/// <summary>The edges of the latest 64 refreshes, cut from the photodiode's signal at a trial clock's onsets.</summary>
/// <remarks>
/// An edge is the signal from a quarter of a refresh before an onset to a quarter after, in fine bins, less the signal
/// one refresh earlier. That subtraction removes the offset and whatever repeats in each refresh, such as a
/// projector's pulses. Beside each edge the window keeps the steps that caused it. Refreshes are numbered from 0, the
/// oldest. Those that lost samples bear on are left out, and the window reaches further back instead.
/// </remarks>
/// <param name="trace">The signal to read.</param>
internal sealed class EdgeWindow(PhotodiodeTrace trace)
{
    /// <summary>The number of refreshes in the window: about a second at 60 Hz.</summary>
    public const int Refreshes = 64;

    /// <summary>An edge depends on its own step and, through a slow sensor, on the two before.</summary>
    public const int StepsPerEdge = 3;

    /// <summary>The length of a refresh, in bins.</summary>
    public const int BinsPerRefresh = 256;

    /// <summary>The length of an edge, in bins.</summary>
    public const int Bins = 128;

    /// <summary>The bin of an edge that starts at the trial onset.</summary>
    public const int OnsetBin = Bins / 2;

    /// <summary>The marker's full swing is taken to be the 90th percentile of the sizes of the steps.</summary>
    private const int FullStepRank = Refreshes * 9 / 10;

    // A stretch has edges if at least this many of its steps are larger than this share of the full swing.
    private const int MinClearSteps = 5;
    private const double ClearStepShare = 0.15;

    /// <summary>A step of this many times the full swing is a knock or a pulled plug, and not the marker.</summary>
    private const double ArtefactStepRatio = 2;

    /// <summary>For each refresh of the window, how many refreshes before the last one of the signal it is.</summary>
    private readonly int[] refreshesBack = new int[Refreshes];
    private readonly double[] steps = new double[Refreshes * StepsPerEdge];
    private readonly double[] sortedStepSizes = new double[Refreshes];
    private readonly double[] edges = new double[Refreshes * Bins];
    private double fullStep;

    /// <summary>How many refreshes before the last one of the signal the middle of the window lies.</summary>
    public double MiddleRefreshesBack { get; private set; }

    /// <summary>Chooses the window's refreshes, given the last refresh's onset.</summary>
    /// <returns>False if the samples held have too few that are clear of gaps.</returns>
    public bool TryChooseRefreshes(double lastOnsetSample, double periodSamples)
    {
        var missing = Refreshes;
        for (var back = 0; missing > 0; back++)
        {
            var onsetSample = lastOnsetSample - (back * periodSamples);
            var fromSample = onsetSample - (StepsPerEdge * periodSamples);
            if (fromSample < trace.StartSample)
                return false;
            if (trace.HasGapBetween(fromSample, onsetSample + periodSamples))
                continue;

            missing--;
            refreshesBack[missing] = back;
        }

        MiddleRefreshesBack = refreshesBack.Average();
        return true;
    }

    /// <summary>How many refreshes of the signal after the window's middle one of its refreshes comes.</summary>
    public double RefreshesFromMiddle(int refresh) => MiddleRefreshesBack - refreshesBack[refresh];

    /// <summary>Measures the steps that bear on each chosen refresh, given the last refresh's onset.</summary>
    public void ReadSteps(double lastOnsetSample, double periodSamples)
    {
        for (var refresh = 0; refresh < Refreshes; refresh++)
        {
            for (var term = 0; term < StepsPerEdge; term++)
            {
                var back = refreshesBack[refresh] + StepsPerEdge - 1 - term;
                steps[(refresh * StepsPerEdge) + term] = trace.Step(
                    lastOnsetSample - (back * periodSamples),
                    periodSamples
                );
            }
            sortedStepSizes[refresh] = OwnStepSize(refresh);
        }

        Array.Sort(sortedStepSizes);
        fullStep = sortedStepSizes[FullStepRank];
    }

    /// <summary>Cuts the edge of each refresh, given the last refresh's onset.</summary>
    public void ReadEdges(double lastOnsetSample, double periodSamples)
    {
        for (var refresh = 0; refresh < Refreshes; refresh++)
        {
            var onsetSample = lastOnsetSample - (refreshesBack[refresh] * periodSamples);
            ReadEdge(onsetSample, periodSamples, edges.AsSpan(refresh * Bins, Bins));
        }
    }

    /// <summary>The steps into the two refreshes before this one and into this one, oldest first.</summary>
    public ReadOnlySpan<double> Steps(int refresh) => steps.AsSpan(refresh * StepsPerEdge, StepsPerEdge);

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
        for (var start = 0; start < Refreshes; start += partRefreshes)
        {
            var clearSteps = 0;
            for (var refresh = start; refresh < start + partRefreshes; refresh++)
            {
                if (OwnStepSize(refresh) > ClearStepShare * fullStep)
                    clearSteps++;
            }

            if (clearSteps < MinClearSteps)
                return false;
        }

        return true;
    }

    private double OwnStepSize(int refresh) => Math.Abs(Steps(refresh)[^1]);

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
