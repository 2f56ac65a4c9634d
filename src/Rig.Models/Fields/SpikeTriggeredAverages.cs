using System.Numerics.Tensors;
using Rig.Core;

namespace Rig.Models.Fields;

/// <summary>
/// The spike-triggered averages of any number of units, updated frame by frame. Use it from one thread at a time.
/// </summary>
/// <remarks>
/// A unit starts on the whole frame. When the memory budget has no room, new units wait, and their spikes are not
/// counted. While any wait, a whole-frame unit that shows a peak is cropped to a window around it, and one that shows
/// none by the end of its turn loses its sums and joins the queue. <see cref="StateOf"/> tells which is which.
/// Spikes in the first lags − 1 frames are left out, since the frames before them are unknown.
/// </remarks>
public sealed class SpikeTriggeredAverages
{
    public const long DefaultBudgetBytes = 512L << 20;

    // A minute at 30 Hz. Each fruitless turn doubles a unit's next, so weak cells are found in the end.
    private const int FirstTurnFrames = 1800;
    private const int FirstSearchSpikes = 100;

    private readonly FrameHistory history;
    private readonly long budgetBytes;
    private readonly float[] checkTotals;
    private readonly Dictionary<int, Unit> units = [];
    private readonly List<Unit> queue = [];
    private int slot;

    /// <param name="binary">True if every check is +1 or −1, which is many times faster.</param>
    /// <param name="budgetBytes">For the units' sums: 3 MB a unit for 200 × 150 binary checks and 30 lags.</param>
    public SpikeTriggeredAverages(CheckGrid grid, int lags, bool binary, long budgetBytes = DefaultBudgetBytes)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(grid.Columns);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(grid.Rows);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(grid.CheckUm);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(lags);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(budgetBytes);
        history = binary ? new BinaryHistory(grid, lags) : new GaussianHistory(grid, lags);
        this.budgetBytes = budgetBytes;
        checkTotals = new float[grid.Count];
    }

    /// <summary>Every unit that has fired or been focused, waiting or not.</summary>
    internal IReadOnlyCollection<int> Units => units.Keys;

    internal int WaitingUnits => queue.Count;

    internal long BytesInUse { get; private set; }

    public long Frames { get; private set; }

    /// <param name="checks">±1 or unit Gaussian, in the grid's order.</param>
    /// <param name="spikeUnits">The unit of each spike that fell during this frame, in any order.</param>
    public void AddFrame(ReadOnlySpan<float> checks, ReadOnlySpan<int> spikeUnits)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(checks.Length, checkTotals.Length);
        history.Store(checks, slot);
        foreach (var id in spikeUnits)
        {
            if (!units.TryGetValue(id, out var unit))
                Admit(units[id] = unit = new Unit(history.Grid.Whole), fromFirstFrame: true);
            if (Frames >= history.Lags - 1)
                unit.Sums?.AddSpike(Frames, slot);
        }
        TensorPrimitives.Add(checkTotals, checks, checkTotals);
        Frames++;
        if (++slot == history.Slots)
            EndBlock();
    }

    /// <summary>The average so far. A waiting or unknown unit has one empty check and no spikes.</summary>
    public Sta Get(int unit) =>
        units.GetValueOrDefault(unit)?.Sums?.Average(checkTotals, Frames)
        ?? new Sta(history.Grid with { Columns = 1, Rows = 1 }, history.Lags, new float[history.Lags], 0, 0);

    internal StaState StateOf(int unit) =>
        units.GetValueOrDefault(unit) switch
        {
            null or { Sums: null } => StaState.Waiting,
            { Focused: true } => StaState.Windowed,
            _ => StaState.WholeFrame,
        };

    /// <summary>
    /// Restricts a unit to the checks within <paramref name="radiusUm"/> of a point in x and in y. It keeps what it has
    /// summed there; but if the window reaches beyond an earlier one, its average starts again.
    /// </summary>
    public void Focus(int unit, PointUm centre, double radiusUm)
    {
        if (!(radiusUm >= 0 && double.IsFinite(centre.X + centre.Y)))
            throw new ArgumentException(
                $"A window needs a finite centre and a radius of 0 or more, not {centre} and {radiusUm}."
            );
        var window = history.Grid.Around(centre, radiusUm);
        if (!units.TryGetValue(unit, out var known))
            Admit(units[unit] = new Unit(window) { Focused = true }, fromFirstFrame: true);
        else if (known.Sums is not null && known.Window.Contains(window))
            Crop(known, window);
        else
        {
            Release(known);
            queue.Remove(known);
            (known.Window, known.Focused) = (window, true);
            Admit(known, fromFirstFrame: false);
        }
    }

    private void EndBlock()
    {
        foreach (var unit in units.Values)
            unit.Sums?.Flush();
        history.Rewind();
        slot = history.Lags - 1;

        AdmitWaiting();
        foreach (var unit in units.Values)
        {
            if (queue.Count > 0 && unit is { Focused: false, Sums: not null })
                Review(unit, unit.Sums);
        }
    }

    private void Review(Unit unit, UnitSums sums)
    {
        var turnIsOver = Frames - unit.TurnStart >= unit.TurnFrames;
        if (!turnIsOver && sums.Spikes < unit.NextSearchSpikes)
            return;
        unit.NextSearchSpikes = 2 * sums.Spikes;
        if (sums.Spikes > 0 && FieldPeak.Find(sums.Average(checkTotals, Frames)) is { IsSignificant: true } peak)
            Crop(unit, history.Grid.Around(peak.Position, Math.Max(7 * history.Grid.CheckUm, 5 * peak.SigmaUm)));
        else if (turnIsOver)
        {
            Release(unit);
            unit.TurnFrames *= 2;
            queue.Add(unit);
        }
        else
            return;
        AdmitWaiting();
    }

    private void AdmitWaiting() => queue.RemoveAll(unit => TryStart(unit, fromFirstFrame: false));

    private void Admit(Unit unit, bool fromFirstFrame)
    {
        if (!TryStart(unit, fromFirstFrame))
            queue.Add(unit);
    }

    /// <param name="fromFirstFrame">True if the unit has missed no spike, so that every frame so far counts.</param>
    private bool TryStart(Unit unit, bool fromFirstFrame)
    {
        var bytes = UnitSums.BytesFor(history, unit.Window);
        if (BytesInUse + bytes > budgetBytes)
            return false;
        BytesInUse += bytes;
        unit.Sums = fromFirstFrame ? new(history, unit.Window, 0, []) : new(history, unit.Window, Frames, checkTotals);
        (unit.TurnStart, unit.NextSearchSpikes) = (Frames, FirstSearchSpikes);
        return true;
    }

    private void Crop(Unit unit, CheckWindow window)
    {
        BytesInUse += UnitSums.BytesFor(history, window) - UnitSums.BytesFor(history, unit.Window);
        unit.Sums?.Crop(window);
        (unit.Window, unit.Focused) = (window, true);
    }

    private void Release(Unit unit)
    {
        if (unit.Sums is not null)
            BytesInUse -= UnitSums.BytesFor(history, unit.Window);
        unit.Sums = null;
    }

    private sealed class Unit(CheckWindow window)
    {
        public CheckWindow Window { get; set; } = window;

        public bool Focused { get; set; }

        /// <summary>Null while the unit waits.</summary>
        public UnitSums? Sums { get; set; }

        public long TurnStart { get; set; }

        public long TurnFrames { get; set; } = FirstTurnFrames;

        public int NextSearchSpikes { get; set; }
    }
}
