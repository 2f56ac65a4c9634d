using System.Diagnostics;

namespace Rig.Hosting;

/// <summary>The wall clock against which a source is judged.</summary>
internal class CheckClock
{
    private readonly Stopwatch sinceStart = Stopwatch.StartNew();

    /// <summary>The time now, from any fixed start.</summary>
    public virtual double Seconds => sinceStart.Elapsed.TotalSeconds;

    /// <summary>Lets this much time pass.</summary>
    public virtual void Sleep(TimeSpan duration, CancellationToken cancel) => cancel.WaitHandle.WaitOne(duration);
}
