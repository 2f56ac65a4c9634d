using Rig.Core.Devices;

namespace Rig.Experiments.Calibration;

/// <summary>What comes back through a cable from a board's output to its input.</summary>
/// <param name="Explained">The share of the input's variance that the output accounts for.</param>
public sealed record Loopback(double Gain, double OffsetMv, int DelaySamples, double Explained)
{
    private const int Samples = 2048;
    private const int LongestDelay = 200;
    private const double LevelV = 1;

    /// <summary>Plays steps of ±1 V on the first output of a board that is not yet running, and reads its first channel.</summary>
    public static Loopback Measure(ISampleSource board, OutputSchedule outputs, CancellationToken cancel)
    {
        // Steps last a few samples, so that the output's settling does not count as a loss of gain.
        var random = new Random(1);
        double[] sent =
        [
            .. Enumerable
                .Range(0, Samples / 8)
                .SelectMany(_ => Enumerable.Repeat(LevelV * ((2 * random.Next(2)) - 1), 8)),
        ];
        var (seen, block) = (new List<double>(), new SampleBlock(board.Layout.Channels.Count, 256));
        outputs.Hold(0, 0, -LevelV, LevelV);
        outputs.Play(0, new Waveform(sent));
        board.Start();
        while (seen.Count < Samples + LongestDelay && board.Read(block))
        {
            cancel.ThrowIfCancellationRequested();
            for (var i = 0; i < block.Count; i++)
                seen.Add(block.Buffer[i * block.Channels] * board.Layout.Channels[0].UnitsPerStep);
        }
        var delay = Enumerable
            .Range(0, LongestDelay)
            .MaxBy(lag => Math.Abs(sent.Select((volts, i) => volts * seen[i + lag]).Sum()));
        var settled = Enumerable
            .Range(0, Samples)
            .Where(i => i % 8 is > 1 and < 7)
            .Select(i => (X: sent[i], Y: seen[i + delay]))
            .ToList();
        var (x, y) = (settled.Average(p => p.X), settled.Average(p => p.Y));
        var (xx, xy, yy) = (
            settled.Sum(p => (p.X - x) * (p.X - x)),
            settled.Sum(p => (p.X - x) * (p.Y - y)),
            settled.Sum(p => (p.Y - y) * (p.Y - y))
        );
        return new Loopback(xy / xx, 1000 * (y - (x * xy / xx)), delay, yy > 1e-12 ? xy * xy / (xx * yy) : 0);
    }

    public IEnumerable<CheckResult> Checks()
    {
        const string calibrate = "Check the loopback cable and its ground, then self-calibrate the board.";
        if (Explained < 0.9)
            return
            [
                CheckResult.Judged(
                    "loopback",
                    false,
                    null,
                    "",
                    "the input does not follow the output",
                    "Join the two loopback channels with a cable."
                ),
            ];
        return
        [
            CheckResult.Judged(
                "loopback gain",
                Math.Abs(Gain - 1) <= 0.01,
                Gain,
                "",
                $"{Gain:0.0000} (limit 1 ± 0.01)",
                calibrate
            ),
            CheckResult.Judged(
                "loopback offset",
                Math.Abs(OffsetMv) <= 10,
                OffsetMv,
                "mV",
                $"{OffsetMv:0.0} mV (limit ± 10)",
                calibrate
            ),
            CheckResult.Judged(
                "loopback delay",
                DelaySamples <= 1,
                DelaySamples,
                "samples",
                $"{DelaySamples} (limit 1 sample)",
                "Take any filter out of the loopback cable. A board with delta-sigma converters has this delay on every channel."
            ),
        ];
    }
}
