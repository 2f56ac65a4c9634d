using System.Diagnostics;

namespace Rig.Operator.Console;

/// <summary>A value that has to be read from the disk, for those who must not wait for the disk.</summary>
/// <remarks>It is read once at the start. After that it is read at most twice a second, on another thread.</remarks>
/// <typeparam name="T">The type of the value.</typeparam>
internal sealed class CachedValue<T>
    where T : struct
{
    private const double LifetimeSeconds = 0.5;

    /// <summary>A reading that takes this long means that the disk is stalled.</summary>
    private const double LongestReadingSeconds = 3;

    private readonly Lock gate = new();
    private readonly Func<T> read;
    private readonly Stopwatch sinceReadingBegan = Stopwatch.StartNew();
    private Task reading = Task.CompletedTask;
    private T? value;

    /// <summary>Reads the value for the first time.</summary>
    /// <param name="read">Reads the value afresh.</param>
    public CachedValue(Func<T> read)
    {
        this.read = read;
        Refresh();
    }

    /// <summary>The latest value; null if the disk has failed or is stalled. Safe from any thread.</summary>
    public T? Get()
    {
        lock (gate)
        {
            var seconds = sinceReadingBegan.Elapsed.TotalSeconds;
            if (!reading.IsCompleted)
                return seconds < LongestReadingSeconds ? value : null;

            if (seconds > LifetimeSeconds)
            {
                sinceReadingBegan.Restart();
                reading = OwnThread.Run(Refresh);
            }
            return value;
        }
    }

    private void Refresh()
    {
        var latest = TryRead();
        lock (gate)
            value = latest;
    }

    private T? TryRead()
    {
        try
        {
            return read();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }
}
