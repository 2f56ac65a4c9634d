using Rig.Experiments;

namespace Rig.Operator.Console;

/// <summary>A run's latest trials. The protocol's thread adds to them while other threads read them.</summary>
internal sealed class RecentTrials
{
    private const int MostTrials = 400;

    private readonly Lock gate = new();
    private readonly Queue<Trial> trials = new();

    /// <summary>Keeps a trial, and forgets the oldest if there are then too many.</summary>
    public void Add(Trial trial)
    {
        lock (gate)
        {
            trials.Enqueue(trial);
            if (trials.Count > MostTrials)
                trials.Dequeue();
        }
    }

    /// <summary>Copies the trials, oldest first.</summary>
    public List<Trial> ToList()
    {
        lock (gate)
            return [.. trials];
    }
}
