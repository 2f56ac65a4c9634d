namespace Rig.Models.Gratings;

/// <summary>
/// Whether a cell responds more when a grating's shift ends on the same image than when it ends on the reverse of
/// that image (Karamanlis and Gollisch 2021).
/// </summary>
/// <remarks>
/// A response is measured as the largest rise from one bin of its PSTH to the next. Each of the grating's four
/// positions gives (recurrence − reversal) / (recurrence + reversal), and the index is their mean. Errors are from a
/// bootstrap over trials.
/// </remarks>
/// <param name="Index">From −1 to 1: it is 0.5 for rises of 60 against 20 spikes/s.</param>
/// <param name="PeakResponse">The peak of the PSTH after a recurrence, averaged over positions, in spikes/s.</param>
public sealed record RecurrenceSensitivity(Estimate Index, Estimate PeakResponse)
{
    private const int Positions = 4;
    private const int FewestTrialsEach = 2;
    private const int FewestBins = 2;

    // The paper's limits.
    private const double SensitiveAboveIndex = 0.7;
    private const double LeastPeakHz = 50;

    /// <summary>True if the index is above 0.7 and the peak response is at least 50 spikes/s.</summary>
    public bool RecurrenceSensitive => Index.Value > SensitiveAboveIndex && PeakResponse.Value >= LeastPeakHz;

    /// <summary>Works out the index. Shifts that are neither recurrences nor reversals are ignored.</summary>
    /// <param name="shifts">
    /// For each shift, the grating's positions before and after it, from 0 to 3 and a quarter of a period apart, and
    /// the binned firing rate in a window after it.
    /// </param>
    public static Fit<RecurrenceSensitivity> Of(IEnumerable<(int From, int To, double[] Course)> shifts)
    {
        var groups = RecurrencesThenReversals(shifts);
        if (groups.Exists(group => group.Length < FewestTrialsEach))
        {
            return Fit.TooLittleData<RecurrenceSensitivity>(
                $"each recurrence and each reversal needs {FewestTrialsEach} trials"
            );
        }

        var courses = groups.SelectMany(group => group).ToList();
        var bins = courses[0].Length;
        if (bins < FewestBins || courses.Exists(course => course.Length != bins))
        {
            return Fit.TooLittleData<RecurrenceSensitivity>(
                $"the courses need one length, of at least {FewestBins} bins"
            );
        }

        if (!RepeatedTrials.MeansDiffer([.. groups.SelectMany(RepeatedTrials.GroupByBin)]))
            return Fit.NoResponse<RecurrenceSensitivity>("the response does not change after the shifts");

        var estimates = RepeatedTrials.Bootstrap(groups, psths => [IndexOf(psths), PeakAfterRecurrence(psths)]);
        var sensitivity = new RecurrenceSensitivity(Index: estimates[0], PeakResponse: estimates[1]);
        return Fit.Good(sensitivity, $"{courses.Count} shifts");
    }

    /// <summary>Eight groups of trials: each position after itself, and then each position after its reverse.</summary>
    private static List<double[][]> RecurrencesThenReversals(IEnumerable<(int From, int To, double[] Course)> shifts)
    {
        var courses = shifts.ToLookup(shift => (shift.From, shift.To), shift => shift.Course);
        var groups = new List<double[][]>();
        for (var position = 0; position < Positions; position++)
            groups.Add([.. courses[(position, position)]]);
        for (var position = 0; position < Positions; position++)
        {
            var halfPeriodAway = (position + (Positions / 2)) % Positions;
            groups.Add([.. courses[(halfPeriodAway, position)]]);
        }
        return groups;
    }

    private static double IndexOf(double[][] psths)
    {
        var sum = 0.0;
        for (var position = 0; position < Positions; position++)
        {
            var recurrence = LargestRise(psths[position]);
            var reversal = LargestRise(psths[Positions + position]);
            if (recurrence + reversal > 0)
                sum += (recurrence - reversal) / (recurrence + reversal);
        }
        return sum / Positions;
    }

    private static double PeakAfterRecurrence(double[][] psths) => psths[..Positions].Average(psth => psth.Max());

    private static double LargestRise(double[] psth)
    {
        var largest = 0.0;
        for (var bin = 1; bin < psth.Length; bin++)
            largest = Math.Max(largest, psth[bin] - psth[bin - 1]);
        return largest;
    }
}
