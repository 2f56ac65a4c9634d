using Rig.Models.Gratings;
using Rig.Models.Images;

namespace Rig.Models.Population;

/// <summary>(on − off) ÷ (|on| + |off|) of the mean responses to steps of light: 0.5 for 6 spikes against 2.</summary>
public sealed record StepPreference(Estimate OnOffIndex, Estimate OnResponse, Estimate OffResponse)
{
    /// <summary>"ON" or "OFF" if that response is over three times the other (Liu et al. 2022), and otherwise "ON-OFF".</summary>
    public string Kind =>
        OnOffIndex.Value switch
        {
            > 0.5 => "ON",
            < -0.5 => "OFF",
            _ => "ON-OFF",
        };

    /// <summary>Slices of the counting window, whose differences tell an ON-OFF cell from one that fires regardless.</summary>
    public static IEnumerable<(double From, double To)> Slices(double from, double to) =>
        Enumerable.Range(0, 5).Select(i => (double.Lerp(from, to, i / 5.0), double.Lerp(from, to, (i + 1) / 5.0)));

    /// <param name="on">For each step up, the response in each of the <see cref="Slices"/>.</param>
    public static Fit<StepPreference> Of(IReadOnlyList<double[]> on, IReadOnlyList<double[]> off)
    {
        var steps = $"{on.Count} steps up and {off.Count} down";
        if (on.Count < 2 || off.Count < 2)
            return Fit.TooLittleData<StepPreference>($"{steps}; each needs 2");
        static IEnumerable<double[]> BySlice(IReadOnlyList<double[]> trials) =>
            trials[0].Select((_, i) => trials.Select(trial => trial[i]).ToArray());
        if (!RepeatedTrials.Differ([.. BySlice(on), .. BySlice(off)]))
            return Fit.NoResponse<StepPreference>("the response depends neither on the step nor on the time since it");
        var contrast = NonlinearityIndex.Of(
            [.. on.Select(trial => trial.Sum())],
            [.. off.Select(trial => trial.Sum())]
        );
        if (!contrast.IsGood)
            return new(contrast.Verdict, null, contrast.Reason);
        var preference = new StepPreference(
            contrast.Value.Index,
            contrast.Value.ImageResponse,
            contrast.Value.DiscResponse
        );
        return Fit.Good(preference, $"{preference.Kind}; {steps}");
    }
}
