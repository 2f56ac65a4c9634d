using System.Text.Json.Nodes;
using Rig.Recordings;
using Rig.Recordings.Days;
using Rig.Recordings.Log;

namespace Rig.Tests.Days;

/// <summary>Compares the files of a <see cref="SimulatedDay"/> with what its operator meant.</summary>
internal sealed class DayAudit
{
    private readonly List<string> faults = [];
    private readonly Dictionary<(int Cell, int Unit), int> channelOfUnit = [];

    public DayAudit(string folder, IReadOnlyList<MeantRun> meant)
    {
        var day = Day.Open(folder);
        faults.AddRange(day.Problems);
        Expect("The runs", meant.Count, day.Cells.Sum(cell => cell.Runs.Count));
        Expect("The cells", meant.Max(run => run.Cell), day.Cells.Count);

        foreach (var run in meant)
        {
            var recording = Recording.Open(run.Folder);
            var cell = day.Cells.Single(cell => cell.Runs.Any(own => own.Folder == run.Folder));
            CheckPlace(run, recording, cell);
            CheckInheritance(run, recording, [.. meant.Take(run.Serial).Where(earlier => earlier.Cell == run.Cell)]);
            CheckUnitsAndAmplifier(run, recording);
            CheckNothingIsLost(run, recording);
        }

        var notes = day.Timeline.Where(seen => seen.About == DayEventKind.Note && seen.Text.StartsWith("cell "));
        Expect(
            "The timeline's notes",
            Join(meant.Select(run => $"c{run.Cell}: cell {run.Cell}")),
            Join(notes.Select(note => $"{day.FindCell($"#{note.Cell}").Name}: {note.Text}"))
        );
        foreach (var run in meant.Where(run => !IsFinished(run)))
        {
            var name = Path.GetFileName(run.Folder);
            var isListed = day.Timeline.Any(seen => seen.About == DayEventKind.Fault && seen.Run == name);
            Expect($"The fault of run {run.Serial} being in the timeline", true, isListed);
        }
    }

    /// <summary>A sentence for each thing that is not as the operator meant.</summary>
    public IReadOnlyList<string> Faults => faults;

    /// <summary>What each kill during a run cost.</summary>
    public List<KillLoss> Kills { get; } = [];

    /// <summary>How often a unit was seen again in a later run of its placement.</summary>
    public int UnitsSeenAgain { get; private set; }

    private static bool IsFinished(MeantRun run) =>
        run.Mishap is not (Mishap.KillDuringRun or Mishap.SourceUnplugged or Mishap.StageUnplugged);

    private static string Join<T>(IEnumerable<T> items) => string.Join(", ", items);

    private void Expect<T>(string what, T expected, T actual)
    {
        if (!Equals(expected, actual))
            faults.Add($"{what} should be {expected}, and is {actual}.");
    }

    private void CheckPlace(MeantRun run, Recording recording, DayCell cell)
    {
        var about = $"Run {run.Serial} ({run.Mishap}):";
        Expect($"{about} its cell", new Specimen("m1", Cell: $"c{run.Cell}"), cell.Labels);
        Expect($"{about} its own labels", cell.Labels, recording.Annotations.Specimen);

        var epochs = recording.All<EpochQueued>().Where(epoch => epoch.Conditions.Count > 0).ToList();
        Expect($"{about} its stamps", $"{run.Serial}", Join(epochs.Select(e => e.Conditions["serial"]).Distinct()));
        Expect(
            $"{about} its groups",
            run.Group,
            Join(epochs.Select(e => recording.Annotations.GroupOf(e.Epoch)).Distinct())
        );
        Expect(
            $"{about} its notes",
            $"cell {run.Cell}",
            Join(recording.Annotations.Notes.Select(n => n.Text).Append($"cell {run.Cell}").Distinct())
        );
    }

    /// <summary>A run must have all that its own cell's finished runs found, and nothing else.</summary>
    private void CheckInheritance(MeantRun run, Recording recording, List<MeantRun> earlierOfCell)
    {
        var finished = earlierOfCell.FindAll(IsFinished);
        var inherited = recording.All<Inheritance>().LastOrDefault() ?? new Inheritance(0, 0, null, []);
        var stamps = inherited.Fits.Select(fit => (JsonNode.Parse(fit.Json)!, fit.Group));

        Expect(
            $"Run {run.Serial}: its inherited fits",
            Join(finished.Select(earlier => $"{earlier.Cell}/{earlier.Serial}/{earlier.Group}")),
            Join(stamps.Select(stamp => $"{stamp.Item1["cell"]}/{stamp.Item1["serial"]}/{stamp.Group}"))
        );
        var centre = finished.Count > 0 ? ((double)run.Cell, (double)finished[^1].Serial) : (0, 0);
        Expect($"Run {run.Serial}: its inherited centre", centre, (inherited.CentreXUm, inherited.CentreYUm));
    }

    private void CheckUnitsAndAmplifier(MeantRun run, Recording recording)
    {
        foreach (var state in recording.All<AmplifierState>())
            Expect($"Run {run.Serial}: its holding potential", SimulatedDay.HoldingMv(run.Cell), state.Holding);

        foreach (var unit in recording.Units.Where(unit => unit.Snr is not null))
        {
            if (channelOfUnit.TryAdd((run.Cell, unit.Id), unit.Channel))
                continue;
            UnitsSeenAgain++;
            Expect(
                $"Run {run.Serial}: the electrode of unit {unit.Id}",
                channelOfUnit[(run.Cell, unit.Id)],
                unit.Channel
            );
        }
    }

    private void CheckNothingIsLost(MeantRun run, Recording recording)
    {
        Expect($"Run {run.Serial}: its damage before the end", 0, recording.Damage.Count(damage => !damage.AtEnd));
        Expect($"Run {run.Serial}: its gaps", 0, recording.All<SampleGap>().Count());

        var scenes = recording.All<EpochQueued>().Select(epoch => epoch.Epoch).ToHashSet();
        var framesWithoutScene = recording.Frames.Count(frame => frame.Epoch >= 0 && !scenes.Contains(frame.Epoch));
        Expect($"Run {run.Serial}: its frames with no scene", 0, framesWithoutScene);

        if (run.KilledAtS is not { } killedAtS)
            return;
        double SecondsAfter(double sample) => killedAtS - ((sample - recording.FirstSample) / SimulatedDay.RateHz);

        var samplesEnd = recording.FirstSample + recording.SampleCount;
        var spikesEnd = recording.UnloggedSpikes.Select(gap => gap.FirstSample).Append(samplesEnd).Min();
        var wasLearning = recording.Units.Count == 0;
        if (wasLearning)
            Expect($"Run {run.Serial}: its first unlogged spike", recording.FirstSample, spikesEnd);
        Kills.Add(
            new KillLoss(
                SamplesS: SecondsAfter(samplesEnd),
                FramesS: SecondsAfter(recording.Frames[^1].OnsetSample),
                SpikesS: wasLearning ? null : SecondsAfter(spikesEnd)
            )
        );
    }
}

/// <summary>How long before a kill the samples, the frames and the spikes on disk end.</summary>
/// <param name="SpikesS">Null if the sorter was still learning, so that the log has no spikes at all.</param>
internal sealed record KillLoss(double SamplesS, double FramesS, double? SpikesS)
{
    public double MostS => Math.Max(Math.Max(SamplesS, FramesS), SpikesS ?? 0);
}
