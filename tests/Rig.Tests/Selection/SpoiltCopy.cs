using Rig.Core;
using Rig.Core.Generators;
using Rig.Recordings;
using Rig.Recordings.Log;

namespace Rig.Tests.Selection;

/// <summary>Spoils the last step of a clean recording at random, without running it again.</summary>
/// <remarks>
/// It picks gaps and rejected epochs from the frames alone. Each copy has other spikes in those stretches, and may or
/// may not own up to them in its log.
/// </remarks>
internal sealed class SpoiltCopy
{
    private const double SpoiltShare = 0.12;
    private const int BurstSpacingSamples = 50;

    private readonly Recording clean;
    private readonly List<LogRecord> records;
    private readonly List<(long From, long To)> stretches = [];
    private readonly List<LogRecord> admissions = [];

    public SpoiltCopy(Recording clean, int seed)
    {
        this.clean = clean;
        using (var log = File.OpenRead(clean.Files.Log))
            records = [.. LogReader.Read(log)];

        var random = new SeededRandom(seed);
        var step = clean.All<EpochQueued>().Last().Step;
        var queued = clean.All<EpochQueued>().Where(epoch => epoch.Step == step && epoch.Scene.Layers.Count > 0);
        var framesByEpoch = clean.Frames.ToLookup(frame => frame.Epoch);
        var epochs = random
            .Shuffled(queued.Select(epoch => epoch.Epoch).Where(framesByEpoch.Contains).ToList())
            .ToList();
        (long From, long To) SpanOf(int epoch) =>
            ((long)framesByEpoch[epoch].First().OnsetSample + 1, (long)framesByEpoch[epoch].Last().OnsetSample);

        var count = (int)Math.Ceiling(SpoiltShare * epochs.Count);
        foreach (var (from, to) in epochs.Take(count).Select(SpanOf))
        {
            // One long epoch gets several gaps. Each starts in the first half of its part, where the stimulus is.
            var parts = epochs.Count == 1 ? 5 : 1;
            var length = (to - from) / parts;
            for (var part = 0; part < parts; part++)
            {
                var start = from + (long)(length * (part + random.Uniform(0.05, 0.3)));
                var gap = new SampleGap(start, (long)(length * random.Uniform(0.2, 0.4)));
                stretches.Add((gap.FirstSample, gap.FirstSample + gap.Count));
                admissions.Add(gap);
            }
        }
        foreach (var epoch in epochs.Skip(count).Take(count))
        {
            stretches.Add(SpanOf(epoch));
            admissions.Add(Annotations.Make($"epoch {epoch}", "reject"));
        }
    }

    /// <summary>Writes a copy, and opens it.</summary>
    /// <param name="folder">Where to put it. A copy that is there already is replaced.</param>
    /// <param name="bursts">Fills the spoilt stretches with spikes at a high rate, and not with silence.</param>
    /// <param name="isAdmitted">
    /// False leaves the gaps and rejections out of the log, so that nothing is left out.
    /// </param>
    public Recording Write(string folder, bool bursts, bool isAdmitted)
    {
        foreach (var file in Directory.GetFiles(clean.Files.Folder, "*", SearchOption.AllDirectories))
        {
            var copy = Path.Combine(folder, Path.GetRelativePath(clean.Files.Folder, file));
            Directory.CreateDirectory(Path.GetDirectoryName(copy)!);
            if (!File.Exists(copy))
                File.Copy(file, copy);
        }

        var spikes = clean.ReadSpikes().Where(spike => !IsSpoilt(spike.Sample)).ToList();
        foreach (var (from, to) in bursts ? stretches : [])
        {
            for (var sample = from; sample < to; sample += BurstSpacingSamples)
                spikes.Add(new Spike(sample, Channel: 0, AmplitudeUv: -100, Unit: 0));
        }

        List<LogRecord> written =
        [
            .. records.Where(record => record is not (SpikeBatch or FitRecord or FigureRecord)),
            SpikeBatch.Of([.. spikes.OrderBy(spike => spike.Sample)]),
            .. isAdmitted ? admissions : [],
        ];
        using (var log = File.Create(new RecordingLayout(folder).Log))
            written.ForEach(record => log.Write(LogFormat.Encode(record)));
        return Recording.Open(folder);
    }

    private bool IsSpoilt(long sample) => stretches.Exists(stretch => sample >= stretch.From && sample < stretch.To);
}
