using Rig.Core;

namespace Rig.Models.Fields;

/// <summary>
/// The spike-triggered averages of any number of units, updated frame by frame. Use it from one thread at a time.
/// </summary>
/// <remarks>
/// <para>
/// The latest frames are kept in a short history. Spikes are noted as they come, and the frames before them are added
/// to each unit's sums a block at a time, or when its average is asked for. Spikes in the first lags − 1 frames are
/// left out, since the frames before them are unknown.
/// </para>
/// <para>
/// A unit starts by averaging the whole frame. When the memory budget has no room, new units wait, and their spikes are
/// not counted. While any wait, a whole-frame unit that shows a peak is cropped to a window around it. One that shows
/// none by the end of its turn, which at first is 1,800 frames, loses its sums and joins the queue.
/// </para>
/// </remarks>
public sealed class SpikeTriggeredAverages
{
    /// <summary>The memory that the units' sums may take unless another budget is given, which is 512 MiB.</summary>
    public const long DefaultBudgetBytes = 512L * 1024 * 1024;

    private readonly FrameHistory history;
    private readonly StimulusTotals totals;
    private readonly UnitScheduler scheduler;
    private readonly Dictionary<int, AveragedUnit> units = [];
    private int nextSlot;

    /// <summary>Prepares to average a noise stimulus. Units need not be known beforehand.</summary>
    /// <param name="grid">The layout of the stimulus's checks.</param>
    /// <param name="lags">The number of frames in each average, counting the one during which the spike fell.</param>
    /// <param name="binary">True if every check is +1 or −1, which allows a method that is many times faster.</param>
    /// <param name="budgetBytes">
    /// The most memory that the units' sums may take. A unit needs 3 MB for 200 × 150 binary checks and 30 lags.
    /// </param>
    public SpikeTriggeredAverages(CheckGrid grid, int lags, bool binary, long budgetBytes = DefaultBudgetBytes)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(grid.Columns);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(grid.Rows);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(grid.CheckUm);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(lags);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(budgetBytes);

        history = binary ? new BinaryHistory(grid, lags) : new GaussianHistory(grid, lags);
        totals = new StimulusTotals(grid.Count);
        scheduler = new UnitScheduler(history, totals, budgetBytes);
    }

    /// <summary>The number of frames that have been added so far.</summary>
    public long Frames => totals.Frames;

    /// <summary>Every unit that has fired or been focused, including those that are waiting.</summary>
    internal IReadOnlyCollection<int> Units => units.Keys;

    /// <summary>The number of units for which the memory budget has no room at present.</summary>
    internal int WaitingUnits => scheduler.WaitingUnits;

    /// <summary>The memory that the units' sums take at present.</summary>
    internal long BytesInUse => scheduler.BytesInUse;

    /// <summary>Adds the next frame of the stimulus, with the spikes that fell while it was shown.</summary>
    /// <param name="checks">
    /// The value of each check, in the grid's order: ±1 for binary noise, and otherwise scaled to an SD of 1.
    /// </param>
    /// <param name="spikeUnits">The unit of each spike, in any order. A unit that fired twice appears twice.</param>
    public void AddFrame(ReadOnlySpan<float> checks, ReadOnlySpan<int> spikeUnits)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(checks.Length, totals.Sums.Length);
        history.Store(checks, nextSlot);

        var hasEveryLag = Frames >= history.Lags - 1;
        foreach (var id in spikeUnits)
        {
            if (!units.TryGetValue(id, out var unit))
                unit = AddUnit(id, history.Grid.Whole, isFocused: false);
            if (hasEveryLag)
                unit.Sums?.AddSpike(Frames, nextSlot);
        }

        totals.Add(checks);
        nextSlot++;
        if (nextSlot == history.Slots)
            EndBlock();
    }

    /// <summary>A unit's average so far. For a waiting or unknown unit it has one empty check and no spikes.</summary>
    /// <param name="unit">The number by which <see cref="AddFrame"/> was told of the unit's spikes.</param>
    public Sta Get(int unit)
    {
        var sums = units.GetValueOrDefault(unit)?.Sums;
        if (sums is not null)
            return sums.Average(totals);

        var oneCheck = history.Grid with { Columns = 1, Rows = 1 };
        return new Sta(oneCheck, history.Lags, new float[history.Lags], Spikes: 0, NoiseSd: 0);
    }

    /// <summary>
    /// Restricts a unit's average to a square window, which saves time and memory. The unit keeps what it has summed
    /// there. If the window reaches beyond an earlier one, however, its average starts again.
    /// </summary>
    /// <param name="unit">The number of the unit, which need not have fired yet.</param>
    /// <param name="centre">The middle of the window on the retina.</param>
    /// <param name="radiusUm">How far the window reaches from its middle along x and along y, in µm.</param>
    /// <exception cref="ArgumentException">The centre is not finite, or the radius is negative or NaN.</exception>
    public void Focus(int unit, PointUm centre, double radiusUm)
    {
        var isValid = radiusUm >= 0 && double.IsFinite(centre.X + centre.Y);
        if (!isValid)
        {
            throw new ArgumentException(
                $"A window needs a finite centre and a radius of 0 or more, not {centre} and {radiusUm}."
            );
        }

        var window = history.Grid.Around(centre, radiusUm);
        if (units.TryGetValue(unit, out var known))
            scheduler.Focus(known, window);
        else
            AddUnit(unit, window, isFocused: true);
    }

    /// <summary>How much of the checkerboard is being averaged for a unit.</summary>
    internal StaState StateOf(int unit)
    {
        if (!units.TryGetValue(unit, out var known) || known.Sums is null)
            return StaState.Waiting;
        return known.IsFocused ? StaState.Windowed : StaState.WholeFrame;
    }

    private AveragedUnit AddUnit(int id, CheckWindow window, bool isFocused)
    {
        var unit = new AveragedUnit(window) { IsFocused = isFocused };
        units.Add(id, unit);
        scheduler.AddNew(unit);
        return unit;
    }

    private void EndBlock()
    {
        // The noted spikes refer to slots, so they must be summed before those slots are reused.
        foreach (var unit in units.Values)
            unit.Sums?.SumPendingSpikes();
        history.StartNextBlock();
        nextSlot = history.FirstBlockSlot;

        if (scheduler.WaitingUnits > 0)
            scheduler.MakeRoomForWaiting(units.Values);
    }
}
