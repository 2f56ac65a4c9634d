using Rig.Core;
using Rig.Core.Devices;
using Rig.Experiments.Calibration;
using Rig.Hosting;

namespace Rig.Tests.Plugins;

/// <summary>Gives a simulated board one fault at a time, on a simulated clock.</summary>
public class SourceConformanceTests
{
    public enum Fault
    {
        None,
        RefusesToGoOnAfterALoss,
        BigBuffer,
        NoChannels,
        RepeatsASample,
        SkipsASample,
        CountsTooMany,
        DeliversNothing,
        ThrowsOnStart,
        WaitsTooLong,
        Allocates,
        WrongRate,
        HidesALoss,
        CrashesAfterALoss,
        IgnoresSignals,
        KeepsTheLastCommand,
        ZeroesTheOutputs,
        KeepsALineHigh,
        StaysClaimed,
        ThrowsIfNeverStarted,
        HangsInDispose,
    }

    [Theory]
    [InlineData(Fault.None)]
    [InlineData(Fault.RefusesToGoOnAfterALoss)]
    public void Run_ASoundDriver_PassesEveryTest(Fault behaviour)
    {
        var (results, board) = Run(behaviour);
        Assert.Equal(
            ["layout", "safe outputs", "order", "waiting", "allocation", "rate", "gaps", "stop"],
            results.Where(result => result.Verdict == CheckVerdict.Pass).Select(result => result.Name)
        );
        Assert.Equal(0, board.Volts);
    }

    [Theory]
    [InlineData(Fault.NoChannels, "layout", "no channels")]
    [InlineData(Fault.RepeatsASample, "order", "was next")]
    [InlineData(Fault.SkipsASample, "order", "samples were lost")]
    [InlineData(Fault.CountsTooMany, "order", "has a count of 11")]
    [InlineData(Fault.DeliversNothing, "order", "no samples came")]
    [InlineData(Fault.ThrowsOnStart, "order", "Start threw IOException")]
    [InlineData(Fault.WaitsTooLong, "waiting", "Read took at most 6")]
    [InlineData(Fault.Allocates, "allocation", "bytes in 2 s")]
    [InlineData(Fault.WrongRate, "rate", "drifted")]
    [InlineData(Fault.HidesALoss, "gaps", "its index is wrong by 2.0 s")]
    [InlineData(Fault.CrashesAfterALoss, "gaps", "Read threw InvalidOperationException")]
    [InlineData(Fault.IgnoresSignals, "safe outputs", "during a signal, 'command' is at 0 V")]
    [InlineData(Fault.KeepsTheLastCommand, "safe outputs", "after Dispose, 'command' is at 0.1 V")]
    [InlineData(Fault.ZeroesTheOutputs, "safe outputs", "after Dispose, 'command' is at 0 V")]
    [InlineData(Fault.KeepsALineHigh, "safe outputs", "a TTL line is still high")]
    [InlineData(Fault.StaysClaimed, "stop", "could not be opened again")]
    [InlineData(Fault.ThrowsIfNeverStarted, "stop", "Dispose threw")]
    public void Run_EachFault_FailsItsOwnTest(Fault fault, string test, string detail)
    {
        var result = Assert.Single(Run(fault).Results, result => result.Name == test);
        Assert.Equal(CheckVerdict.Fail, result.Verdict);
        Assert.Contains(detail, result.Detail);
    }

    [Fact]
    [Long]
    public void Run_ADriverThatHangs_FailsInsteadOfHanging() =>
        Assert.Contains(Run(Fault.HangsInDispose).Results, r =>
            r is { Verdict: CheckVerdict.Fail, Detail: "Dispose hangs" }
        );

    [Fact]
    public void Run_NoLossProvokedAndOutputsNotAllowed_SaysThatThoseWereNotMeasured()
    {
        var (results, board) = Run(Fault.BigBuffer, mayMoveOutputs: false);
        var unmeasured = results.Where(result => result.Verdict == CheckVerdict.NotMeasured);
        Assert.Equal(["safe outputs", "gaps"], unmeasured.Select(result => result.Name));
        Assert.Equal(0, board.HighestVolts);
    }

    [Theory]
    [InlineData("is not a device", "--rig", "virtual-patch", "--source")]
    [InlineData("give only --rig", "spot", "--rig", "virtual-patch", "--source")]
    [InlineData("belong with --source", "--rig", "virtual-patch", "--move-outputs")]
    public void Command_Misused_IsRefused(string cause, params string[] args)
    {
        var result = RigCli.Run(["check", .. args]);
        Assert.Equal(2, result.Status);
        Assert.Contains(cause, result.Error);
    }

    private static (IReadOnlyList<CheckResult> Results, Board Board) Run(Fault fault, bool mayMoveOutputs = true)
    {
        var board = new Board(fault);
        var tests = new SourceConformance(board)
        {
            Clock = board.Clock,
            MayMoveOutputs = mayMoveOutputs,
            TtlLine = 0,
        };
        return (tests.Run(), board);
    }

    private sealed class SimulatedClock : CheckClock
    {
        public long Ms { get; set; }

        public override double Seconds => Ms / 1000.0;

        public override void Sleep(TimeSpan duration, CancellationToken cancel) =>
            Ms += (long)duration.TotalMilliseconds;
    }

    /// <summary>
    /// The hardware, which outlives its drivers. It takes a sample each ms, and buffers a second of them.
    /// </summary>
    private sealed class Board(Fault fault) : IDeviceSettings
    {
        public SimulatedClock Clock { get; } = new();

        public bool IsClaimed { get; set; }

        public double Volts { get; set; }

        public double HighestVolts { get; set; }

        public uint Lines { get; set; }

        public ISampleSource Open(Action<string> tell, CancellationToken cancel)
        {
            if (IsClaimed)
                throw new DeviceException("It is in use.");
            IsClaimed = true;
            return new Driver(this, fault);
        }
    }

    private sealed class Driver(Board board, Fault fault) : ISampleSource, IOutputDevice, IOutputReadback
    {
        private readonly double[] volts = new double[1];
        private long? startMs;
        private long taken;
        private long index;

        public SourceLayout Layout { get; } =
            new(
                fault == Fault.WrongRate ? 900 : 1000,
                fault == Fault.NoChannels ? [] : [new Channel("in", ChannelRole.Auxiliary, 1, "V")],
                []
            );

        public bool IsRealTime => true;

        public OutputSchedule Outputs { get; } = new(["command"], closesLoop: false);

        public byte[] Garbage { get; private set; } = [];

        public void Start() => startMs = fault == Fault.ThrowsOnStart ? throw new IOException("no") : board.Clock.Ms;

        public bool Read(SampleBlock block)
        {
            if (board.Clock.Ms - startMs == taken)
                board.Clock.Ms += fault == Fault.WaitsTooLong ? 600 : 5;
            var waiting = board.Clock.Ms - startMs!.Value - taken;
            var lost = fault == Fault.BigBuffer ? 0 : Math.Max(0, waiting - 1000);
            if (lost > 0 && fault == Fault.RefusesToGoOnAfterALoss)
                throw new DeviceException("The buffer overflowed.");
            if (lost > 0 && fault == Fault.CrashesAfterALoss)
                throw new InvalidOperationException();

            var count = (int)Math.Min(waiting - lost, block.Capacity);
            taken += lost + count;
            index += fault == Fault.HidesALoss ? 0 : lost;
            block.FirstSample = index;
            block.Count = fault switch
            {
                Fault.CountsTooMany => 11,
                Fault.DeliversNothing => 0,
                _ => count,
            };
            index +=
                count
                + fault switch
                {
                    Fault.RepeatsASample => -1,
                    Fault.SkipsASample => 1,
                    _ => 0,
                };

            if (fault == Fault.Allocates && taken % 1000 == 0)
                Garbage = new byte[8];
            if (fault != Fault.IgnoresSignals)
                Drive(Outputs.Next(index, [], volts));
            return true;
        }

        public uint ReadOutputs(Span<double> measured)
        {
            measured[0] = board.Volts;
            return board.Lines;
        }

        public void Dispose()
        {
            if (fault == Fault.HangsInDispose)
                Thread.Sleep(TimeSpan.FromMinutes(1));
            if (fault == Fault.ThrowsIfNeverStarted && startMs is null)
                throw new InvalidOperationException();

            if (fault != Fault.KeepsTheLastCommand)
                Outputs.Resting(volts);
            if (fault == Fault.ZeroesTheOutputs)
                volts[0] = 0;
            Drive(fault == Fault.KeepsALineHigh ? board.Lines : 0);
            board.IsClaimed = fault == Fault.StaysClaimed;
        }

        private void Drive(uint lines)
        {
            board.Volts = volts[0];
            board.HighestVolts = Math.Max(board.HighestVolts, volts[0]);
            board.Lines = lines;
        }
    }
}
