using Rig.Models.Gratings;
using Rig.Models.Images;

namespace Rig.Models.Population;

/// <summary>Whether a cell is ON, OFF or ON-OFF, from its responses to steps of light.</summary>
/// <remarks>
/// A cell that fires regardless of the light gives equal counts after both steps, as an ON-OFF cell may. To tell them
/// apart, the counting window is cut into slices, and the response must differ between slices or between the steps.
/// </remarks>
/// <param name="OnOffIndex">(on − off) / (|on| + |off|) of the mean responses: 0.5 for 6 spikes against 2.</param>
/// <param name="OnResponse">The mean response to a step up, summed over the window.</param>
/// <param name="OffResponse">The mean response to a step down, summed over the window.</param>
public sealed record StepPreference(Estimate OnOffIndex, Estimate OnResponse, Estimate OffResponse)
{
    private const int SliceCount = 5;
    private const int FewestStepsEach = 2;

    // The index at which one response is three times the other.
    private const double PreferenceLimit = 0.5;

    /// <summary>"ON" or "OFF" if that response is over three times the other (Liu et al. 2022), or "ON-OFF".</summary>
    public string Kind =>
        OnOffIndex.Value switch
        {
            > PreferenceLimit => "ON",
            < -PreferenceLimit => "OFF",
            _ => "ON-OFF",
        };

    /// <summary>Cuts a counting window, in any unit of time, into the five equal slices for <see cref="Of"/>.</summary>
    public static IEnumerable<(double From, double To)> Slices(double from, double to)
    {
        double Edge(int index) => double.Lerp(from, to, (double)index / SliceCount);
        return Enumerable.Range(0, SliceCount).Select(slice => (Edge(slice), Edge(slice + 1)));
    }

    /// <summary>Works out the index from two or more steps in each direction.</summary>
    /// <param name="on">For each step up, the response in each of the <see cref="Slices"/>.</param>
    /// <param name="off">The same for each step down.</param>
    public static Fit<StepPreference> Of(IReadOnlyList<double[]> on, IReadOnlyList<double[]> off)
    {
        var stepsText = $"{on.Count} steps up and {off.Count} down";
        if (on.Count < FewestStepsEach || off.Count < FewestStepsEach)
            return Fit.TooLittleData<StepPreference>($"{stepsText}; each needs {FewestStepsEach}");

        double[][] bySlice = [.. RepeatedTrials.GroupByBin(on), .. RepeatedTrials.GroupByBin(off)];
        if (!RepeatedTrials.MeansDiffer(bySlice))
            return Fit.NoResponse<StepPreference>("the response depends neither on the step nor on the time since it");

        // The nonlinearity index has the same formula, with the steps up as its images and those down as its discs.
        double[] onTotals = [.. on.Select(slices => slices.Sum())];
        double[] offTotals = [.. off.Select(slices => slices.Sum())];
        var comparison = NonlinearityIndex.Of(onTotals, offTotals);
        if (!comparison.IsGood)
            return new Fit<StepPreference>(comparison.Verdict, Value: null, comparison.Reason);

        var (index, onResponse, offResponse) = comparison.Value;
        var preference = new StepPreference(index, onResponse, offResponse);
        return Fit.Good(preference, $"{preference.Kind}; {stepsText}");
    }
}
