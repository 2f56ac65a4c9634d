namespace Rig.Models.Gratings;

/// <summary>
/// How much more steeply the response rises when a shift ends on the same image than on its reverse
/// (Karamanlis and Gollisch 2021): 0.5 for steps of 60 against 20 spikes/s.
/// </summary>
/// <param name="PeakResponse">The peak of the PSTH after a recurrence, averaged over positions.</param>
public sealed record RecurrenceSensitivity(Estimate Index, Estimate PeakResponse)
{
    private const int Positions = 4;

    public bool RecurrenceSensitive => Index.Value > 0.7 && PeakResponse.Value >= 50;

    /// <param name="shifts">Positions from 0 to 3, a quarter period apart, and the binned rate in the window after each shift.</param>
    public static Fit<RecurrenceSensitivity> Of(IEnumerable<(int From, int To, double[] Course)> shifts)
    {
        var courses = shifts.ToLookup(shift => (shift.From, shift.To), shift => shift.Course);
        // Each position after itself, then each after its reverse.
        var groups = Enumerable
            .Range(0, 2 * Positions)
            .Select(i => courses[((i + (i < Positions ? 0 : Positions / 2)) % Positions, i % Positions)].ToArray())
            .ToList();
        if (groups.Exists(group => group.Length < 2))
            return Fit.TooLittleData<RecurrenceSensitivity>("each recurrence and each reversal needs 2 trials");
        var bins = groups[0][0].Length;
        if (bins < 2 || groups.Exists(group => group.Any(course => course.Length != bins)))
            return Fit.TooLittleData<RecurrenceSensitivity>("the courses need one length, of at least 2 bins");
        if (
            !RepeatedTrials.Differ([
                .. groups.SelectMany(group =>
                    Enumerable.Range(0, bins).Select(bin => Array.ConvertAll(group, course => course[bin]))
                ),
            ])
        )
            return Fit.NoResponse<RecurrenceSensitivity>("the response does not change after the shifts");
        var estimates = RepeatedTrials.Bootstrap(groups, means =>
        {
            var rises = Array.ConvertAll(means, psth =>
                Math.Max(0, psth.Skip(1).Zip(psth, (after, before) => after - before).Max())
            );
            var index = rises
                .Zip(rises[Positions..], (same, changed) =>
                    same + changed > 0 ? (same - changed) / (same + changed) : 0
                )
                .Average();
            return [index, means[..Positions].Average(psth => psth.Max())];
        });
        return Fit.Good(
            new RecurrenceSensitivity(estimates[0], estimates[1]),
            $"{groups.Sum(group => group.Length)} shifts"
        );
    }
}
