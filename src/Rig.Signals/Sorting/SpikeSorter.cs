using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using Rig.Core;
using Rig.Core.Devices;
using Rig.Signals.Detection;

namespace Rig.Signals.Sorting;

/// <summary>
/// Detects spikes and gives each its unit, about 1.3 ms after its trough. It first listens and learns templates, and spikes
/// of that time stay unassigned. Afterwards templates follow their spikes, and what none explains is clustered for new
/// units. Use it from one thread.
/// </summary>
public sealed class SpikeSorter
{
    private const int LearningPool = 256;
    private const int LatePool = 64;
    private const int LeastSpikes = 10;
    private const int LeastLateSpikes = 20;
    private const double SliceMs = 1;
    private const double ReviewSeconds = 10;
    private const double RefractoryMs = 1.5;

    /// <summary>A second spike this close has no event of its own, since the detector merges simultaneous troughs.</summary>
    private const double HiddenMs = 0.4;

    private readonly Func<SpikeDetector> newDetector;
    private readonly double samplesPerMs;
    private readonly long learnSamples;
    private readonly Patches patches;
    private readonly TemplateLibrary library;
    private readonly Matcher matcher;
    private readonly Clustering clustering = new(LearningPool);
    private readonly PatchPool?[] pools;
    private readonly (double Sample, Match Match)[] latest;
    private readonly Queue<Spike> waiting = new(4096);
    private readonly List<Spike> held = new(4096);
    private readonly List<Spike> released = new(4096);
    private readonly float[] patch = new float[Patches.MostValues];
    private readonly float[] scratch = new float[Patches.MostValues];
    private long samplesSeen;
    private long nextSample = -1;
    private long reviewed;
    private int clustered;

    /// <param name="learnSeconds">How long it listens before it labels.</param>
    public SpikeSorter(
        double sampleRateHz,
        double uvPerStep,
        IReadOnlyList<PointUm> electrodePositions,
        double learnSeconds = 60,
        DetectorOptions? options = null
    )
    {
        PointUm[] positions = [.. electrodePositions];
        newDetector = () =>
            new SpikeDetector(
                sampleRateHz,
                uvPerStep,
                positions,
                (options ?? new()) with
                {
                    HistoryMs = (Patches.Points * Patches.PointMs) + SliceMs + 0.4 + (8000 / sampleRateHz),
                }
            );
        (Detector, samplesPerMs, learnSamples) = (
            newDetector(),
            sampleRateHz / 1000,
            Math.Max(1, (long)(learnSeconds * sampleRateHz))
        );
        patches = new Patches(positions, sampleRateHz);
        library = new TemplateLibrary(patches, positions);
        (matcher, pools, latest) = (
            new Matcher(patches, library),
            new PatchPool?[positions.Length],
            new (double, Match)[positions.Length]
        );
        Array.Fill(latest, (double.NegativeInfinity, default));
    }

    public SpikeDetector Detector { get; private set; }

    public bool IsLearning { get; private set; } = true;

    /// <summary>No spike before this sample is still to come.</summary>
    public long CompleteSample { get; private set; }

    /// <summary>Units that turned out to be duplicates, each with the unit that has its spikes from then on.</summary>
    public IReadOnlyDictionary<int, int> MergedInto => library.MergedInto;

    public IReadOnlyList<SortedUnit> Units() => library.Describe(Detector.NoiseUv);

    /// <summary>The spikes now certain, in order of sample, valid until the next call.</summary>
    public ReadOnlySpan<Spike> Process(SampleBlock block)
    {
        released.Clear();
        if (block.FirstSample != nextSample && block.Count > 0)
            ReleaseAll();
        // In slices of a fixed rhythm, so that the filtered history stays in cache and the blocks' size changes nothing.
        for (var row = 0; row < block.Count; )
        {
            var slice = Math.Max(1, (int)(SliceMs * samplesPerMs));
            var rows = Math.Min(block.Count - row, slice - (int)(samplesSeen % slice));
            foreach (var spike in Detector.Process(block, row, rows))
                waiting.Enqueue(spike);
            (row, samplesSeen, nextSample) = (row + rows, samplesSeen + rows, block.FirstSample + row + rows);
            var horizon = Math.Min(Detector.CompleteSample, Detector.FilteredEndSample - patches.SamplesAfter);
            while (waiting.TryPeek(out var spike) && spike.Sample < horizon)
                Label(waiting.Dequeue());
            Release(horizon);
            if (samplesSeen % slice == 0)
                Housekeep();
        }
        return CollectionsMarshal.AsSpan(released);
    }

    /// <summary>The last spikes of the data. Those too near its end for a whole patch stay unassigned.</summary>
    public ReadOnlySpan<Spike> Flush()
    {
        released.Clear();
        ReleaseAll();
        return CollectionsMarshal.AsSpan(released);
    }

    /// <summary>Ends the learning, if it is not over, and gets ready for the same data from its start, so that a file's first minute is labelled too.</summary>
    public void Rewind()
    {
        LearnThrough(pools.Length);
        Flush();
        (Detector, CompleteSample, nextSample) = (newDetector(), 0, -1);
        Array.Fill(latest, (double.NegativeInfinity, default));
    }

    private void Label(Spike spike)
    {
        var (channel, noiseUv) = (spike.Channel, Detector.NoiseUv(spike.Channel));
        var values = patch.AsSpan(0, patches.Length(channel));
        var sample = patches.Cut(Detector, spike, values);
        if (IsLearning || noiseUv <= 0)
        {
            if (IsLearning && channel >= clustered)
                (pools[channel] ??= new PatchPool(values.Length, LearningPool)).Offer(values);
            Hold(spike);
            return;
        }
        var overlapped = TakeOutEarlier(values, channel, sample);
        // What an earlier spike accounts for was only its echo.
        if (overlapped && values[Patches.TroughPoint] > -0.6f * Detector.ThresholdUv(channel))
            return;
        var reading = matcher.Read(values, channel, noiseUv);
        if (reading.First is { } first)
            Accept(first, sample, spike.AmplitudeUv);
        else
            Hold(spike);
        if (reading.Second is { } second && Math.Abs(second.LaterPoints) * Patches.PointMs < HiddenMs)
            Accept(second, sample, second.Scale * second.Template.TroughUv);
        if (reading is { IsExplained: true, Second: null, First: { } clean } && !overlapped)
            clean.Template.Learn(values);
        else if (!reading.IsExplained && !overlapped)
            Ponder(values, channel, noiseUv);
    }

    private bool TakeOutEarlier(Span<float> values, int channel, double sample)
    {
        var any = false;
        foreach (var near in patches.Channels(channel))
        {
            var laterPoints = (latest[near].Sample - sample) / patches.SamplesPerPoint;
            if (laterPoints < 1 - Patches.Points)
                continue;
            TensorPrimitives.MultiplyAdd(
                matcher.Lay(latest[near].Match with { LaterPoints = laterPoints }, channel, scratch),
                -latest[near].Match.Scale,
                values,
                values
            );
            any = true;
        }
        return any;
    }

    private void Accept(Match match, double patchSample, float uv)
    {
        var (sample, unit) = (patchSample + (match.LaterPoints * patches.SamplesPerPoint), match.Template.Unit);
        if (Math.Abs(sample - unit.LastSample) < HiddenMs * samplesPerMs)
            return;
        unit.Count(sample, uv, RefractoryMs * samplesPerMs);
        latest[match.Template.Channel] = (sample, match);
        Hold(new Spike(Math.Max(CompleteSample, (long)Math.Round(sample)), match.Template.Channel, uv, unit.Id));
    }

    /// <summary>Keeps a patch that no template explains, and looks for a new unit once the electrode has enough of them.</summary>
    private void Ponder(ReadOnlySpan<float> values, int channel, float noiseUv)
    {
        var pool = pools[channel] ??= new PatchPool(values.Length, LatePool);
        pool.Offer(values);
        if (!pool.IsFull)
            return;
        foreach (var template in clustering.Find(pool, channel, values.Length, noiseUv, LeastLateSpikes))
        {
            if (!library.On(channel).Exists(known => Likeness.IsWithBystander(known, template, noiseUv)))
                library.Add(template, noiseUv);
        }
        library.Announce(Detector.NoiseUv);
    }

    /// <summary>Spreads clustering over the last part of the learning, and the search for duplicates over all later time.</summary>
    private void Housekeep()
    {
        if (IsLearning)
        {
            LearnThrough((int)Math.Min(pools.Length, pools.Length * ((8.0 * samplesSeen / learnSamples) - 7)));
            reviewed = (long)(pools.Length * samplesSeen / (ReviewSeconds * 1000 * samplesPerMs));
        }
        for (; !IsLearning && reviewed < pools.Length * samplesSeen / (ReviewSeconds * 1000 * samplesPerMs); reviewed++)
            library.MergeDuplicates((int)(reviewed % pools.Length), Detector.NoiseUv((int)(reviewed % pools.Length)));
    }

    private void LearnThrough(int channels)
    {
        for (; clustered < channels; clustered++)
        {
            if (
                pools[clustered] is { Count: >= LeastSpikes } pool
                && Detector.NoiseUv(clustered) is > 0 and var noiseUv
            )
                clustering
                    .Find(pool, clustered, patches.Length(clustered), noiseUv, LeastSpikes)
                    .ForEach(template => library.Add(template, noiseUv));
            pools[clustered] = null;
        }
        if (clustered < pools.Length || !IsLearning)
            return;
        for (var channel = 0; channel < pools.Length; channel++)
            library.MergeDuplicates(channel, Detector.NoiseUv(channel));
        library.Announce(Detector.NoiseUv);
        IsLearning = false;
    }

    private void Hold(Spike spike)
    {
        var at = held.Count;
        while (at > 0 && held[at - 1].Sample > spike.Sample)
            at--;
        held.Insert(at, spike);
    }

    private void Release(long beforeSample)
    {
        var count = 0;
        for (; count < held.Count && held[count].Sample < beforeSample; count++)
            released.Add(held[count]);
        held.RemoveRange(0, count);
        CompleteSample = Math.Max(CompleteSample, Math.Min(beforeSample, nextSample));
    }

    private void ReleaseAll()
    {
        while (waiting.TryDequeue(out var spike))
            Hold(spike);
        foreach (var spike in Detector.Flush())
            Hold(spike);
        Release(long.MaxValue);
    }
}
