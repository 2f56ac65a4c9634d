using Rig.Recordings;
using Rig.Recordings.Log;

namespace Rig.Tests.Acquisition;

/// <summary>Compares the units of a whole recording with the true spikes of its cells.</summary>
/// <remarks>Accuracy is hits ÷ (hits + misses + false spikes). Each spike can be in one hit, within 0.5 ms.</remarks>
internal sealed class WireScore
{
    public const double LargeCellSd = 7;
    public const double WantedAccuracy = 0.8;

    private const double ToleranceSeconds = 0.0005;

    public WireScore(Recording recording, ILookup<int, long> truth, IReadOnlyList<double> troughsSd)
    {
        var rateHz = recording.Metadata.Acquisition.SampleRateHz;
        var endSample = recording.FirstSample + recording.SampleCount;
        bool IsRecorded(long sample) => sample >= recording.FirstSample && sample < endSample;

        // The cells of the faint background come after those whose troughs are given. A unit may be one of them.
        var allCells = Enumerable.Range(0, Math.Max(troughsSd.Count, truth.Max(cell => cell.Key) + 1));
        var cells = allCells.Select(cell => truth[cell].Where(IsRecorded).Order().ToList()).ToList();
        var found = recording.ReadSpikes().ToLookup(spike => spike.Unit, spike => spike.Sample);
        var units = recording.Units.ToDictionary(unit => unit.Id, unit => found[unit.Id].ToList());
        double Of(List<long> cell, List<long> unit) => Accuracy(cell, unit, ToleranceSeconds * rateHz);

        CellScore Score(int cell) =>
            new(
                cell,
                troughsSd[cell],
                cells[cell].Count,
                units.Values.Max(unit => (double?)Of(cells[cell], unit)) ?? 0
            );
        LargeCells =
        [
            .. Enumerable.Range(0, troughsSd.Count).Where(cell => troughsSd[cell] > LargeCellSd).Select(Score),
        ];
        GoodUnits =
        [
            .. recording
                .Units.Where(unit => unit.Good)
                .Select(unit => (unit.Id, cells.Max(cell => Of(cell, units[unit.Id])))),
        ];

        var firstOnsetSample = recording.Frames.First(frame => frame.Epoch >= 0).OnsetSample;
        FirstStimulusSeconds = firstOnsetSample / rateHz;
        Gaps = recording.All<SampleGap>().Count() + recording.All<AnalysisGap>().Count();
    }

    /// <summary>The cells above 7 noise SDs, each with the accuracy of its best unit.</summary>
    public IReadOnlyList<CellScore> LargeCells { get; }

    /// <summary>The units that are called good, each with its accuracy for its best cell.</summary>
    public IReadOnlyList<(int Id, double Accuracy)> GoodUnits { get; }

    /// <summary>From the rig's first sample to the first frame of a stimulus.</summary>
    public double FirstStimulusSeconds { get; }

    /// <summary>How often samples were lost, or left out of the analysis.</summary>
    public int Gaps { get; }

    public IEnumerable<CellScore> MissedCells => LargeCells.Where(cell => cell.Accuracy < WantedAccuracy);

    private static double Accuracy(List<long> real, List<long> found, double toleranceSamples)
    {
        var hits = 0;
        var next = 0;
        foreach (var sample in real)
        {
            while (next < found.Count && found[next] < sample - toleranceSamples)
                next++;
            if (next == found.Count || found[next] > sample + toleranceSamples)
                continue;
            hits++;
            next++;
        }
        return hits == 0 ? 0 : (double)hits / (real.Count + found.Count - hits);
    }

    internal sealed record CellScore(int Cell, double TroughSd, int Spikes, double Accuracy)
    {
        public override string ToString() => $"cell {Cell} ({TroughSd:0.0} SD, {Spikes} spikes): {Accuracy:0.00}";
    }
}
