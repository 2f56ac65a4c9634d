using System.Globalization;
using Rig.Core;
using Rig.Core.Generators;
using Rig.Signals.Photodiode;
using Rig.Simulation;
using Rig.Tests.Signals;

namespace Rig.Benchmarks;

/// <summary>Counts the frames that the photodiode's decoder gets wrong around lost samples and lost light.</summary>
internal static class PhotodiodeBenchmark
{
    private const double TroubleSeconds = 3;

    [Benchmark("photodiode", "Wrongly verified frames around gaps and dropouts. [runs] [first seed] [rows]")]
    public static void Run(string[] args)
    {
        var runs = args.Length > 0 ? int.Parse(args[0], CultureInfo.InvariantCulture) : 420;
        var firstSeed = args.Length > 1 ? int.Parse(args[1], CultureInfo.InvariantCulture) : 1_000_000;
        var rows = Cases().Where(row => args.Length < 3 || row.Name.Contains(args[2], StringComparison.Ordinal));

        Table.Head("Fault", "Runs", "Lost the lock", "A wrong frame", "Worst other error (ms)", "Frames unverified");
        foreach (var (name, benchFor) in rows)
        {
            var kinds = Enum.GetValues<PhotodiodeKind>();
            var outcomes = Enumerable
                .Range(firstSeed, runs)
                .Select(seed =>
                    benchFor(new SeededRandom(seed).Fork(name)) with
                    {
                        Seed = seed,
                        Kind = kinds[seed % kinds.Length],
                    }
                )
                .Select(bench => Score(bench.Run(), bench))
                .ToList();
            Table.Row(
                name,
                runs,
                outcomes.Count(outcome => outcome.LostLock),
                outcomes.Count(outcome => outcome.HasWrongFrame),
                $"{outcomes.Max(outcome => outcome.WorstMs):0.00}",
                $"{outcomes.Average(outcome => outcome.Unverified):0.0}"
            );
        }
    }

    private static IEnumerable<(string Name, Func<SeededRandom, PhotodiodeBench> BenchFor)> Cases() =>
        [
            ("No gap, faults in 5% of frames", _ => new(default, 330) { FaultsPerFrame = 0.05 }),
            ("Gap of 1 to 20 ms", random => Gap(random.Uniform(0.001, 0.02), faultsPerFrame: 0)),
            ("Gap of 20 to 500 ms", random => Gap(random.Uniform(0.02, 0.5), faultsPerFrame: 0)),
            ("Gap with a held frame in it", random =>
                Gap(random.Uniform(0.02, 0.5), faultsPerFrame: 0) with
                {
                    HoldFromSeconds = TroubleSeconds + random.Uniform(-0.05, 0.05),
                }
            ),
            ("Gap, faults in 5% of frames", random => Gap(random.Uniform(0.02, 0.5), faultsPerFrame: 0.05)),
            ("Gap, binary code", random =>
                Gap(random.Uniform(0.02, 0.5), faultsPerFrame: 0) with
                {
                    Code = MarkerCode.Binary,
                    HoldFromSeconds = TroubleSeconds,
                }
            ),
            ("Gaps of 100 ms take a third of 10 s, faults in 1%", ManyGaps),
            ("Dark for 2 to 4 refreshes", random => Dark(random.Uniform(2, 4) / 60)),
            ("Dark for 0.1 to 2 s", random => Dark(random.Uniform(0.1, 2))),
            ("Dark for 0.1 s after a held frame", _ => Dark(0.1) with { HoldFromSeconds = TroubleSeconds - 0.03 }),
        ];

    private static PhotodiodeBench Gap(double seconds, double faultsPerFrame) =>
        new(default, 330)
        {
            FaultsPerFrame = faultsPerFrame,
            BlockSamples = 10,
            IsLost = time => time >= TroubleSeconds && time < TroubleSeconds + seconds,
        };

    private static PhotodiodeBench ManyGaps(SeededRandom random)
    {
        var loss = new SampleLoss(new SimulationSettings { LostShare = 1 / 3.0 }, random);
        return new(default, 750) { BlockSamples = 100, IsLost = time => loss.IsLost(time - 0.5) };
    }

    private static PhotodiodeBench Dark(double seconds) =>
        new(default, 330 + (int)(60 * seconds))
        {
            FaultsPerFrame = 0,
            Spoil = (time, volts) => time > TroubleSeconds && time < TroubleSeconds + seconds ? 0 : volts,
        };

    /// <summary>A frame is wrong if it was never shown, or is half a refresh or more out.</summary>
    private static (bool LostLock, bool HasWrongFrame, double WorstMs, int Unverified) Score(
        PhotodiodeBench.Outcome outcome,
        PhotodiodeBench bench
    )
    {
        var onsets = outcome.Shown.ToDictionary(frame => frame.Sequence, frame => frame.OnsetSample);
        double ErrorMs(SeenFrame frame) =>
            1000
            * Math.Abs(onsets.GetValueOrDefault(frame.Sequence, double.PositiveInfinity) - frame.OnsetSample)
            / bench.RateHz;

        // A held first frame is a fault of its own, far from the trouble.
        var errorsMs = outcome.Seen.Where(frame => frame.Sequence > 0).Select(ErrorMs).ToList();
        var wrongMs = 500 / bench.NominalHz;
        return (
            outcome.Changes.Exists(change => change.State == PhotodiodeState.Lost),
            errorsMs.Exists(errorMs => errorMs >= wrongMs),
            errorsMs.Where(errorMs => errorMs < wrongMs).DefaultIfEmpty().Max(),
            outcome.Shown.Count - outcome.Seen.Count
        );
    }
}
