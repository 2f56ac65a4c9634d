namespace Rig.Operator.Console;

/// <summary>The alarms that pages show. Each stays until the operator acknowledges it.</summary>
/// <param name="gate">The console's lock.</param>
internal sealed class AlarmList(Lock gate)
{
    private const int MostAlarms = 100;
    private const int PollEveryMs = 50;

    private readonly List<Alarm> alarms = [];
    private int lastId;

    /// <summary>Copies the alarms that have not been acknowledged, oldest first.</summary>
    public List<Alarm> Unacknowledged()
    {
        lock (gate)
            return [.. alarms];
    }

    /// <summary>Adds an alarm, unless one with the same text is already shown or the list is full.</summary>
    public void Add(string text)
    {
        lock (gate)
        {
            var isShown = alarms.Exists(alarm => alarm.Text == text);
            if (!isShown && alarms.Count < MostAlarms)
                Append(text);
        }
    }

    /// <summary>Removes an alarm. It is no error if another page has already done so.</summary>
    public void Acknowledge(int id)
    {
        lock (gate)
            alarms.RemoveAll(alarm => alarm.Id == id);
    }

    /// <summary>Asks the operator to do something, by way of an alarm, and blocks until it is acknowledged.</summary>
    /// <param name="request">What to do, as a sentence.</param>
    /// <param name="cancel">Withdraws the request.</param>
    /// <returns>True if the operator acknowledged it, and false if it was withdrawn.</returns>
    public bool AskOperator(string request, CancellationToken cancel)
    {
        Alarm asked;
        lock (gate)
            asked = Append($"{request} Then acknowledge this.");

        while (!cancel.WaitHandle.WaitOne(PollEveryMs))
        {
            lock (gate)
            {
                if (!alarms.Contains(asked))
                    return true;
            }
        }

        Acknowledge(asked.Id);
        return false;
    }

    private Alarm Append(string text)
    {
        lastId++;
        var alarm = new Alarm(lastId, DateTimeOffset.Now, text);
        alarms.Add(alarm);
        return alarm;
    }
}

/// <summary>Something that needs the operator's attention.</summary>
/// <param name="Id">The number by which a page acknowledges it.</param>
/// <param name="Time">When it was first shown, by the computer's clock.</param>
/// <param name="Text">What is wrong, or what to do.</param>
internal sealed record Alarm(int Id, DateTimeOffset Time, string Text);
