using Rig.Experiments.Live;
using Rig.Recordings.Log;

namespace Rig.Experiments;

/// <summary>Keeps a run's history up to date from its log records, on whichever threads they are made.</summary>
internal sealed class RunLedger
{
    private readonly Lock gate = new();
    private readonly Holder holder = new();

    /// <summary>Raised with the group that the next epoch will belong to, when that has changed.</summary>
    public event Action<string>? GroupNamed;

    /// <summary>Raised when the sorter has merged units.</summary>
    public event Action<UnitMerges>? Merged;

    /// <summary>What has been logged so far.</summary>
    public RunHistory History => holder.Get();

    /// <summary>Gives <see cref="History"/>. A trial that keeps this does not keep its whole run alive.</summary>
    public Func<RunHistory> HistorySource => field ??= holder.Get;

    /// <summary>The sample that the analysis had reached at the run's first record; null before that.</summary>
    public long? FirstSample { get; private set; }

    /// <summary>The protocol has begun. Until then, the end of a run is the end of an earlier one.</summary>
    public bool HasBegun { get; set; }

    /// <summary>Listens to an open rig until this run has ended.</summary>
    public void Follow(Pipeline pipeline)
    {
        // The rig outlives its runs, and must not keep alive one that was prepared but never begun.
        var reference = new WeakReference<RunLedger>(this);
        Listen(pipeline, reference);
    }

    private static void Listen(Pipeline pipeline, WeakReference<RunLedger> reference)
    {
        void OnLogged(LogRecord record)
        {
            var goesOn = reference.TryGetTarget(out var ledger) && ledger.Take(record);
            if (!goesOn)
                pipeline.Logged -= OnLogged;
        }
        pipeline.Logged += OnLogged;
    }

    /// <summary>Takes the next record, and says whether more are wanted.</summary>
    private bool Take(LogRecord record)
    {
        lock (gate)
        {
            if (record is RunEnded && !HasBegun)
            {
                holder.Set(RunHistory.Empty);
                FirstSample = null;
                return true;
            }

            // Every run starts with its amplifiers' states, which are logged as the recording is attached.
            if (record is AmplifierState)
                FirstSample = HasBegun ? FirstSample ?? record.Sample : record.Sample;

            var earlier = History;
            var history = earlier.With(record);
            holder.Set(history);
            if (!ReferenceEquals(history.Groups, earlier.Groups))
                GroupNamed?.Invoke(history.Groups.Latest);
            if (history.Merges != earlier.Merges)
                Merged?.Invoke(history.Merges);
            return !history.HasEnded;
        }
    }

    /// <summary>The latest history, apart from the events that lead back to the run.</summary>
    private sealed class Holder
    {
        private volatile RunHistory history = RunHistory.Empty;

        public RunHistory Get() => history;

        public void Set(RunHistory latest) => history = latest;
    }
}
