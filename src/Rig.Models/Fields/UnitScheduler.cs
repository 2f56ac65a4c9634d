namespace Rig.Models.Fields;

/// <summary>Shares a fixed amount of memory among the units whose spike-triggered averages are wanted.</summary>
/// <remarks>
/// A unit gets sums if the budget has room for them, and otherwise joins a queue. While any unit waits, those that
/// average the whole frame are searched for a peak from time to time. One that shows a peak is cropped to a window
/// around it, which frees most of its memory. One that shows none by the end of its turn loses its sums and joins the
/// queue. Its next turn is twice as long, so that weakly driven cells are found in the end.
/// </remarks>
/// <param name="history">The frames from which the units' sums are made.</param>
/// <param name="totals">The sums of the checks over all frames, and the number of those frames.</param>
/// <param name="budgetBytes">The most memory that all the units' sums may take.</param>
internal sealed class UnitScheduler(FrameHistory history, StimulusTotals totals, long budgetBytes)
{
    private const int FirstSearchSpikes = 100;

    // The window around a peak is generous, since the peak gives only a rough idea of the field's size.
    private const double WindowRadiusSigmas = 5;
    private const double MinWindowRadiusChecks = 7;

    private readonly List<AveragedUnit> waiting = [];

    /// <summary>The number of units in the queue.</summary>
    public int WaitingUnits => waiting.Count;

    /// <summary>The memory that the units' sums take at present.</summary>
    public long BytesInUse { get; private set; }

    /// <summary>Starts or queues a unit that has not fired before.</summary>
    public void AddNew(AveragedUnit unit) => StartOrQueue(unit, hasMissedNoSpikes: true);

    /// <summary>
    /// Restricts a unit to a window. Its sums are kept if they cover the window, and otherwise restart.
    /// </summary>
    public void Focus(AveragedUnit unit, CheckWindow window)
    {
        if (unit.Sums is not null && unit.Window.Contains(window))
        {
            Crop(unit, unit.Sums, window);
            return;
        }

        DiscardSums(unit);
        waiting.Remove(unit);
        unit.Window = window;
        unit.IsFocused = true;
        StartOrQueue(unit, hasMissedNoSpikes: false);
    }

    /// <summary>Starts the waiting units that now fit, and tries to free memory for the rest.</summary>
    public void MakeRoomForWaiting(IEnumerable<AveragedUnit> units)
    {
        StartWaitingUnits();
        foreach (var unit in units)
        {
            if (waiting.Count == 0)
                return;
            if (!unit.IsFocused && unit.Sums is not null)
                Review(unit, unit.Sums);
        }
    }

    /// <summary>Crops a whole-frame unit if it shows a peak, and otherwise ends its turn if that is due.</summary>
    private void Review(AveragedUnit unit, UnitSums sums)
    {
        var isTurnOver = totals.Frames - unit.TurnStartFrame >= unit.TurnFrames;
        if (!isTurnOver && sums.Spikes < unit.NextSearchSpikes)
            return;

        // A search is slow, so the next one waits until there are twice as many spikes.
        unit.NextSearchSpikes = 2 * sums.Spikes;
        if (WindowAroundPeak(sums) is CheckWindow window)
        {
            Crop(unit, sums, window);
            StartWaitingUnits();
        }
        else if (isTurnOver)
        {
            DiscardSums(unit);
            unit.TurnFrames *= 2;
            waiting.Add(unit);
            StartWaitingUnits();
        }
    }

    /// <summary>The checks around the peak of a unit's average, or null if it has no significant peak.</summary>
    private CheckWindow? WindowAroundPeak(UnitSums sums)
    {
        if (sums.Spikes == 0)
            return null;

        var peak = FieldPeak.Find(sums.Average(totals));
        if (!peak.IsSignificant)
            return null;

        var radiusUm = Math.Max(MinWindowRadiusChecks * history.Grid.CheckUm, WindowRadiusSigmas * peak.SigmaUm);
        return history.Grid.Around(peak.Position, radiusUm);
    }

    /// <summary>Starts each waiting unit that fits, in order. The others keep their order in the queue.</summary>
    private void StartWaitingUnits()
    {
        var position = 0;
        while (position < waiting.Count)
        {
            var unit = waiting[position];
            if (HasRoomFor(unit))
            {
                waiting.RemoveAt(position);
                Start(unit, hasMissedNoSpikes: false);
            }
            else
            {
                position++;
            }
        }
    }

    private void StartOrQueue(AveragedUnit unit, bool hasMissedNoSpikes)
    {
        if (HasRoomFor(unit))
            Start(unit, hasMissedNoSpikes);
        else
            waiting.Add(unit);
    }

    private bool HasRoomFor(AveragedUnit unit) => BytesInUse + BytesFor(unit.Window) <= budgetBytes;

    private void Start(AveragedUnit unit, bool hasMissedNoSpikes)
    {
        BytesInUse += BytesFor(unit.Window);

        // If the unit has missed no spikes, the frames so far count too, as frames in which it was silent.
        unit.Sums = hasMissedNoSpikes
            ? new UnitSums(history, unit.Window, firstFrame: 0, earlierTotals: [])
            : new UnitSums(history, unit.Window, firstFrame: totals.Frames, earlierTotals: totals.Sums);
        unit.TurnStartFrame = totals.Frames;
        unit.NextSearchSpikes = FirstSearchSpikes;
    }

    private void Crop(AveragedUnit unit, UnitSums sums, CheckWindow window)
    {
        BytesInUse -= BytesFor(unit.Window) - BytesFor(window);
        sums.Crop(window);
        unit.Window = window;
        unit.IsFocused = true;
    }

    private void DiscardSums(AveragedUnit unit)
    {
        if (unit.Sums is not null)
            BytesInUse -= BytesFor(unit.Window);
        unit.Sums = null;
    }

    private long BytesFor(CheckWindow window) => UnitSums.BytesFor(history, window);
}
