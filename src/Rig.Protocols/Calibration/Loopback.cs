using Rig.Core.Devices;

namespace Rig.Experiments.Calibration;

/// <summary>What comes back through a cable from a board's output to its input.</summary>
/// <remarks>
/// A random square wave is played. The delay is the one at which the input matches it best, and a straight line through
/// the settled samples then gives the gain and the offset.
/// </remarks>
/// <param name="Gain">Volts in for each volt out; ideally 1.</param>
/// <param name="OffsetMv">The input at 0 V out.</param>
/// <param name="DelaySamples">From a value's going out until it is read.</param>
/// <param name="Explained">The share of the input's variance that the output accounts for.</param>
public sealed record Loopback(double Gain, double OffsetMv, int DelaySamples, double Explained)
{
    private const int Samples = 2048;
    private const int BlockSamples = 256;
    private const int LongestDelaySamples = 200;
    private const double LevelVolts = 1;

    // A step's first two samples and its last are left out, so that settling does not count as a loss of gain.
    private const int StepSamples = 8;
    private const int FirstSettledSample = 2;
    private const int LastSettledSample = 6;

    /// <summary>An input whose squares sum to less than this, in V², has not moved at all.</summary>
    private const double FlatInput = 1e-12;

    private const double LeastExplained = 0.9;
    private const double GainTolerance = 0.01;
    private const double MostOffsetMv = 10;
    private const int MostDelaySamples = 1;

    /// <summary>
    /// Plays steps of ±1 V on the first output of a board that is not yet running, and reads its first channel.
    /// </summary>
    public static Loopback Measure(ISampleSource board, OutputSchedule outputs, CancellationToken cancel)
    {
        var sentVolts = RandomSteps();
        outputs.Hold(output: 0, volts: 0, -LevelVolts, LevelVolts);
        outputs.Play(output: 0, new Waveform(sentVolts));
        board.Start();
        var seenVolts = ReadFirstChannel(board, Samples + LongestDelaySamples, cancel);

        double MatchAt(int lag) => Math.Abs(sentVolts.Select((volts, i) => volts * seenVolts[i + lag]).Sum());
        var delay = Enumerable.Range(0, LongestDelaySamples).MaxBy(MatchAt);
        var settled = Enumerable
            .Range(0, Samples)
            .Where(i => i % StepSamples is >= FirstSettledSample and <= LastSettledSample)
            .Select(i => (Sent: sentVolts[i], Seen: seenVolts[i + delay]));
        return FitLine([.. settled], delay);
    }

    /// <summary>Judges the gain, the offset and the delay; or says only that there is no cable.</summary>
    public IEnumerable<CheckResult> Checks()
    {
        if (Explained < LeastExplained)
        {
            const string detail = "the input does not follow the output";
            const string remedy = "Join the two loopback channels with a cable.";
            return [CheckResult.Judged("loopback", passes: false, value: null, unit: "", detail, remedy)];
        }

        const string calibrate = "Check the loopback cable and its ground, then self-calibrate the board.";
        var gain = CheckResult.Judged(
            "loopback gain",
            passes: Math.Abs(Gain - 1) <= GainTolerance,
            Gain,
            unit: "",
            detail: $"{Gain:0.0000} (limit 1 ± {GainTolerance})",
            calibrate
        );
        var offset = CheckResult.Judged(
            "loopback offset",
            passes: Math.Abs(OffsetMv) <= MostOffsetMv,
            OffsetMv,
            unit: "mV",
            detail: $"{OffsetMv:0.0} mV (limit ± {MostOffsetMv})",
            calibrate
        );
        var delay = CheckResult.Judged(
            "loopback delay",
            passes: DelaySamples <= MostDelaySamples,
            DelaySamples,
            unit: "samples",
            detail: $"{DelaySamples} (limit {MostDelaySamples} sample)",
            remedy: "Take any filter out of the loopback cable. "
                + "A board with delta-sigma converters has this delay on every channel."
        );
        return [gain, offset, delay];
    }

    private static double[] RandomSteps()
    {
        var random = new Random(Seed: 1);
        var volts = new double[Samples];
        for (var start = 0; start < Samples; start += StepSamples)
        {
            var level = random.Next(2) == 1 ? LevelVolts : -LevelVolts;
            Array.Fill(volts, level, start, StepSamples);
        }
        return volts;
    }

    private static List<double> ReadFirstChannel(ISampleSource board, int samples, CancellationToken cancel)
    {
        var voltsPerStep = board.Layout.Channels[0].UnitsPerStep;
        var block = new SampleBlock(board.Layout.Channels.Count, BlockSamples);
        var volts = new List<double>();
        while (volts.Count < samples && board.Read(block))
        {
            cancel.ThrowIfCancellationRequested();
            for (var row = 0; row < block.Count; row++)
                volts.Add(block.Buffer[row * block.Channels] * voltsPerStep);
        }
        return volts;
    }

    /// <summary>The least-squares line of what was seen against what was sent.</summary>
    private static Loopback FitLine(List<(double Sent, double Seen)> pairs, int delay)
    {
        var meanSent = pairs.Average(pair => pair.Sent);
        var meanSeen = pairs.Average(pair => pair.Seen);
        var sentSquares = pairs.Sum(pair => (pair.Sent - meanSent) * (pair.Sent - meanSent));
        var seenSquares = pairs.Sum(pair => (pair.Seen - meanSeen) * (pair.Seen - meanSeen));
        var products = pairs.Sum(pair => (pair.Sent - meanSent) * (pair.Seen - meanSeen));

        var gain = products / sentSquares;
        var offsetVolts = meanSeen - (meanSent * products / sentSquares);
        var explained = seenSquares > FlatInput ? products * products / (sentSquares * seenSquares) : 0;
        return new Loopback(gain, 1000 * offsetVolts, delay, explained);
    }
}
