using Rig.Models.Population;
using Rig.Recordings.Figures;

namespace Rig.Cli.Commands;

/// <summary>When the light stepped up and down, and the window after each step in which spikes are counted.</summary>
/// <param name="UpOnsetSeconds">When each step up began, on the same clock as the spikes.</param>
/// <param name="DownOnsetSeconds">When each step down began.</param>
/// <param name="StartSeconds">The start of the window, from a step's onset.</param>
/// <param name="EndSeconds">The end of the window, from a step's onset.</param>
internal sealed record StepWindows(
    double[] UpOnsetSeconds,
    double[] DownOnsetSeconds,
    double StartSeconds,
    double EndSeconds
)
{
    private const int PsthBins = 40;
    private const double MsPerSecond = 1000;

    /// <summary>
    /// For each step of one sign, a cell's number of spikes in each of the window's
    /// <see cref="StepPreference.Slices"/>.
    /// </summary>
    public List<double[]> CountInSlices(CellSpikes spikes, bool isStepUp)
    {
        var slices = StepPreference.Slices(StartSeconds, EndSeconds).ToArray();
        var onsets = isStepUp ? UpOnsetSeconds : DownOnsetSeconds;

        var countsByStep = new List<double[]>();
        foreach (var onset in onsets)
        {
            var counts = Array.ConvertAll(slices, slice => (double)spikes.Count(onset + slice.From, onset + slice.To));
            countsByStep.Add(counts);
        }
        return countsByStep;
    }

    /// <summary>A cell's mean firing rate through the window, with one line for each sign of step.</summary>
    public Figure PsthFigure(CellSpikes spikes)
    {
        var up = Series.Line(Psth(spikes, UpOnsetSeconds), "Step up");
        var down = Series.Line(Psth(spikes, DownOnsetSeconds), "Step down", colour: 1);
        return new Figure("PSTH", "Time from onset (ms)", "Rate (spikes/s)", [up, down]);
    }

    private IEnumerable<(double Ms, double SpikesPerS)> Psth(CellSpikes spikes, double[] onsets)
    {
        var binSeconds = (EndSeconds - StartSeconds) / PsthBins;
        for (var bin = 0; bin < PsthBins; bin++)
        {
            var binStart = StartSeconds + (bin * binSeconds);
            var meanCount = onsets.Average(onset => spikes.Count(onset + binStart, onset + binStart + binSeconds));
            var middleMs = MsPerSecond * (binStart + (binSeconds / 2));
            yield return (middleMs, meanCount / binSeconds);
        }
    }
}
