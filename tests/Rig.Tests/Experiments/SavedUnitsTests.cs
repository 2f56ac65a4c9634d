using System.Buffers.Binary;
using System.IO.Hashing;
using Rig.Core;
using Rig.Core.Rigs;
using Rig.Experiments.Live;
using Rig.Recordings.Log;
using Rig.Signals.Detection;
using Rig.Signals.Sorting;

namespace Rig.Tests.Experiments;

public class SavedUnitsTests
{
    /// <summary>
    /// The units of <see cref="AnalysedArray"/> with this seed, in the first format. Never write it anew.
    /// </summary>
    private const int SampleSeed = 3;

    private static byte[] Sample => File.ReadAllBytes(TestData.InRepository("tests/Rig.Tests/Samples/units-v1.bin"));

    [Theory]
    [InlineData(11)]
    [InlineData(12)]
    [InlineData(13)]
    [InlineData(14)]
    public void StartUnitsOver_AfterARestart_GivesEachCellItsIdAndAccuracyAtOnce(int seed)
    {
        using var before = new AnalysedArray(seed);
        before.Run(16);

        // The units are listed once a second, and the list must be as new as the snapshot.
        for (var listed = before.Analysis.Units; ReferenceEquals(listed, before.Analysis.Units); )
            before.Run(0.01);
        before.Analysis.EndRun();

        // The sample index starts again, and the spikes are those of the first sorter's learning time.
        using var after = new AnalysedArray(seed);
        after.Analysis.StartUnitsOver(before.Analysis.SavedUnits);
        Assert.False(after.Analysis.IsLearning);
        Assert.Equal(Summary(before.Analysis.Units), Summary(after.Analysis.Units));
        Assert.Equal(Rounded(before), Rounded(after));
        after.Run(8);
        after.Analysis.EndRun();

        for (var cell = 0; cell < AnalysedArray.Cells; cell++)
        {
            var expected = before.BestUnit(cell, fromSeconds: 8.1, toSeconds: 15.9);
            var actual = after.BestUnit(cell, fromSeconds: 0, toSeconds: 7.9);
            Assert.Equal(expected.Id, actual.Id);
            Assert.InRange(actual.Accuracy, Math.Max(0.85, expected.Accuracy - 0.07), 1);
        }
    }

    [Fact]
    public void StartUnitsOver_SampleOfFormat1_GivesEachCellTheIdThatItHad()
    {
        using var rig = new AnalysedArray(SampleSeed);
        rig.Run(20, isAnalysed: false);
        rig.Analysis.StartUnitsOver(Sample);
        rig.Run(5);
        rig.Analysis.EndRun();

        var units = Enumerable.Range(0, AnalysedArray.Cells).Select(cell => rig.BestUnit(cell, 20.05, 24.9)).ToList();
        Assert.Equal([0, 1, 4, 2, 3], units.Select(unit => unit.Id));
        Assert.All(units, unit => Assert.InRange(unit.Accuracy, 0.9, 1));
    }

    [Fact]
    public void SavedUnits_OverARun_IsRenewedAfterLearningEvery30SecondsAndAtTheEnd()
    {
        using var rig = new AnalysedArray(SampleSeed);
        List<(double Seconds, byte[] Bytes)> saves = [];
        rig.Analysis.UnitsSaved += () =>
            saves.Add(((double)rig.Analysis.Sample / AnalysedArray.RateHz, rig.Analysis.SavedUnits!));
        rig.Run(7);
        Assert.Null(rig.Analysis.SavedUnits);
        rig.Run(25);
        rig.Analysis.EndRun();

        Assert.Superset(new HashSet<double> { 8, 30, 32 }, saves.Select(save => Math.Round(save.Seconds)).ToHashSet());
        Assert.InRange(saves.Count, 3, 6);
        Assert.Equal(saves.Count, saves.Select(save => save.Bytes).Distinct().Count());
        Assert.Same(saves[^1].Bytes, rig.Analysis.SavedUnits);
        var counted = FormatOf(rig).Read(saves[^1].Bytes).Sorted!.Units.Sum(unit => unit.Spikes);

        // A unit counts the spikes of the learning time only from when its template was made.
        var labelled = rig.Spikes.Where(spike => spike.Unit >= 0).ToList();
        var sinceLearning = labelled.Count(spike => spike.Sample >= AnalysedArray.LearnSeconds * AnalysedArray.RateHz);
        Assert.InRange(counted, sinceLearning, labelled.Count + 2);
    }

    [Fact]
    public void StartUnitsOver_NewCellAfterARestore_GetsAnIdNeverUsedAndIsSavedAtOnce()
    {
        using var rig = new AnalysedArray(SampleSeed);
        rig.Analysis.StartUnitsOver(
            Edited(rig, learnt => learnt with { Units = [.. learnt.Units.Skip(1)], NextId = 40 })
        );
        while (!rig.Analysis.SpikesSince(0).Exists(spike => spike.Unit >= 40) && rig.Analysis.Sample < 200_000)
            rig.Run(0.01);

        var saved = FormatOf(rig).Read(rig.Analysis.SavedUnits!).Sorted!;
        Assert.Equal([1, 2, 3, 4, 40], saved.Units.Select(unit => unit.Id));
        Assert.Equal(41, saved.NextId);
    }

    [Fact]
    public void StartUnitsOver_WithNull_EmptiesTheUnitsAndTheLogAndLearnsAgain()
    {
        using var rig = new AnalysedArray(SampleSeed);
        rig.Analysis.StartUnitsOver(Sample);
        rig.Run(1.2);
        rig.Log.Clear();

        rig.Analysis.StartUnitsOver(null);
        Assert.Empty(rig.Analysis.Units);
        Assert.Empty(rig.Analysis.SpikesSince(0));
        Assert.Null(rig.Analysis.SavedUnits);
        var emptied = Assert.IsType<UnitList>(Assert.Single(rig.Log));
        Assert.Empty(emptied.Units);
        Assert.Empty(emptied.MergedInto!);

        rig.Run(AnalysedArray.LearnSeconds - 0.5);
        rig.Analysis.EndRun();
        Assert.True(rig.Analysis.IsLearning);
        Assert.Null(rig.Analysis.SavedUnits);
        Assert.All(rig.Spikes, spike => Assert.Equal(Spike.Unassigned, spike.Unit));
        rig.Run(1);
        Assert.False(rig.Analysis.IsLearning);
        Assert.NotEmpty(rig.Analysis.Units);
    }

    [Fact]
    public async Task StartUnitsOver_WhileBlocksAreAnalysed_LeavesNothingOfTheOldTissue()
    {
        using var rig = new AnalysedArray(SampleSeed, new DetectionDescription { LearnS = 3000 });
        using var stop = new CancellationTokenSource();
        var analysing = Task.Factory.StartNew(
            () =>
            {
                while (!stop.IsCancellationRequested)
                    rig.Run(0.01);
            },
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );

        // Every unit has a double, so that merges renew the list and the snapshot all the time.
        var saved = Edited(rig, WithDoubles);
        var leaks = 0;
        for (var round = 0; round < 40; round++)
        {
            rig.Analysis.StartUnitsOver(saved);
            AwaitBlocks(round % 3);
            rig.Analysis.StartUnitsOver(null);
            AwaitBlocks(2);
            if (rig.Analysis.Units.Count > 0 || rig.Analysis.SavedUnits is not null || !rig.Analysis.IsLearning)
                leaks++;
        }
        await stop.CancelAsync();
        await analysing;
        Assert.Equal(0, leaks);

        void AwaitBlocks(int count)
        {
            var endSample = rig.Analysis.Sample + (count * AnalysedArray.RateHz / 100);
            SpinWait.SpinUntil(() => rig.Analysis.Sample >= endSample || analysing.IsCompleted);
        }
    }

    [Fact]
    public void Merge_ByTheSorter_IsLoggedListedAndSavedInItsOwnBlock()
    {
        using var rig = new AnalysedArray(SampleSeed);
        rig.Analysis.StartUnitsOver(Edited(rig, WithDoubles));
        var completeWhenLogged = 0L;
        rig.Logged = record =>
            completeWhenLogged = record is UnitList ? rig.Analysis.Epochs.CompleteSample : completeWhenLogged;
        var merges = 0;
        for (var block = 0; block < 1100; block++)
        {
            var completeBefore = rig.Analysis.Epochs.CompleteSample;
            rig.Run(0.01);
            var saved = FormatOf(rig).Read(rig.Analysis.SavedUnits!).Sorted!;
            if (saved.MergedInto.Count == merges)
                continue;

            merges = saved.MergedInto.Count;
            Assert.Equal(saved.MergedInto, rig.Log.OfType<UnitList>().Last().MergedInto);
            Assert.Equal(saved.Units.Select(unit => unit.Id), rig.Analysis.Units.Select(unit => unit.Id));
            Assert.Equal(completeBefore, completeWhenLogged);
        }
        Assert.Equal(AnalysedArray.Cells, merges);

        using var restarted = new AnalysedArray(SampleSeed);
        restarted.Analysis.StartUnitsOver(rig.Analysis.SavedUnits);
        var expected = Enumerable.Range(0, AnalysedArray.Cells).ToDictionary(id => id + AnalysedArray.Cells, id => id);
        Assert.Equal(expected, restarted.Log.OfType<UnitList>().Last().MergedInto);
    }

    [Fact]
    public void StartUnitsOver_UnsortedArray_KeepsItsActiveElectrodes()
    {
        var unsorted = new DetectionDescription { Sort = false };
        using var before = new AnalysedArray(SampleSeed, unsorted);
        Assert.Null(before.Analysis.SavedUnits);
        before.Run(3);
        using var after = new AnalysedArray(SampleSeed, unsorted);
        after.Analysis.StartUnitsOver(before.Analysis.SavedUnits);
        Assert.InRange(after.Analysis.Units.Count, AnalysedArray.Cells, 9);
        Assert.Equal(before.Analysis.Units, after.Analysis.Units);

        using var sorted = new AnalysedArray(SampleSeed);
        AssertRefused(sorted, before.Analysis.SavedUnits!, "unsorted electrodes");
        AssertRefused(after, Sample, "sort = false");
    }

    [Fact]
    public void StartUnitsOver_AnotherRig_NamesTheCause()
    {
        using var larger = new AnalysedArray(SampleSeed, side: 4);
        using var finer = new AnalysedArray(SampleSeed, pitchUm: 60);
        using var faster = new AnalysedArray(SampleSeed, rateHz: 20_000);
        using var filtered = new AnalysedArray(SampleSeed, new DetectionDescription { LowCutHz = 150 });
        AssertRefused(larger, Sample, "9 electrodes, but this rig has 16");
        AssertRefused(finer, Sample, "another layout: channel 0");
        AssertRefused(faster, Sample, "sampled at 10000 Hz");
        AssertRefused(filtered, Sample, "filtered from 300");
    }

    [Fact]
    public void StartUnitsOver_DamagedOrNewer_NamesTheCauseAndChangesNothing()
    {
        using var rig = new AnalysedArray(SampleSeed);
        rig.Analysis.StartUnitsOver(Sample);
        AssertRefused(rig, [], "damaged");
        AssertRefused(rig, Sample[..^100], "checksum");
        for (var index = 0; index < Sample.Length; index += 97)
        {
            var flipped = Sample;
            flipped[index] ^= 4;
            AssertRefused(rig, flipped, "damaged");
        }

        var newer = Sample;
        newer[8] = 2;
        BinaryPrimitives.WriteUInt32LittleEndian(newer.AsSpan(^4), Crc32.HashToUInt32(newer.AsSpan(..^4)));
        AssertRefused(rig, newer, "a newer Rig wrote them, in format 2");
        AssertRefused(rig, SnapshotFormat.Seal(Sample.AsSpan(12..^100)), "damaged");
        AssertRefused(rig, SnapshotFormat.Seal([0x80]), "'electrodes' is missing");
        AssertRefused(rig, Edited(rig, learnt => learnt with { NextId = 2 }), "unit 2");
    }

    [Fact]
    public void StartUnitsOver_WrongBytesUnderARightChecksum_AreRefusedOrWork()
    {
        using var rig = new AnalysedArray(SampleSeed);
        var random = new Random(1);
        var sample = Sample;
        var refusals = 0;
        for (var round = 0; round < 600; round++)
        {
            var body = sample[12..^4];
            body[random.Next(body.Length)] = (byte)random.Next(256);
            var error = Record.Exception(() => rig.Analysis.StartUnitsOver(SnapshotFormat.Seal(body)));
            Assert.True(error is null or InputException, $"{error}");
            refusals += error is null ? 0 : 1;
            rig.Run(0.06);
        }
        Assert.InRange(refusals, 30, 570);
    }

    private static IEnumerable<(int, int, bool)> Summary(IEnumerable<Unit> units) =>
        units.Select(unit => (unit.Id, unit.Channel, unit.Good));

    private static SnapshotFormat FormatOf(AnalysedArray rig) => new(rig.Layout, new DetectorOptions());

    /// <summary>The saved units without the last bits of their rates and errors, which are worked out again.</summary>
    private static byte[] Rounded(AnalysedArray rig)
    {
        var snapshot = FormatOf(rig).Read(rig.Analysis.SavedUnits!);
        var units = snapshot.Sorted!.Units.Select(unit =>
            unit with
            {
                RateHz = Math.Round(unit.RateHz, 6),
                ConfusedShare = Math.Round(unit.ConfusedShare ?? -1, 6),
                Contamination = Math.Round(unit.Contamination ?? -1, 6),
            }
        );
        return FormatOf(rig).Write(snapshot with { Sorted = snapshot.Sorted with { Units = [.. units] } });
    }

    private static byte[] Edited(AnalysedArray rig, Func<LearntUnits, LearntUnits> edit)
    {
        var snapshot = FormatOf(rig).Read(Sample);
        return FormatOf(rig).Write(snapshot with { Sorted = edit(snapshot.Sorted!) });
    }

    private static LearntUnits WithDoubles(LearntUnits learnt) =>
        learnt with
        {
            Units = [.. learnt.Units, .. learnt.Units.Select(unit => unit with { Id = unit.Id + learnt.NextId })],
            NextId = 2 * learnt.NextId,
        };

    private static void AssertRefused(AnalysedArray rig, byte[] saved, string cause)
    {
        var before = (rig.Analysis.Units, rig.Analysis.SavedUnits, rig.Analysis.IsLearning, rig.Log.Count);
        var error = Assert.Throws<InputException>(() => rig.Analysis.StartUnitsOver(saved));
        Assert.Contains(cause, error.Cause, StringComparison.Ordinal);
        Assert.Equal(before, (rig.Analysis.Units, rig.Analysis.SavedUnits, rig.Analysis.IsLearning, rig.Log.Count));
    }
}
