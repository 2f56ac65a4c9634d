using System.Diagnostics;

namespace Rig.Operator.Console;

/// <summary>A value that has to be read from the disk, and so is read at most twice a second.</summary>
/// <typeparam name="T">The type of the value.</typeparam>
/// <param name="read">Reads the value afresh.</param>
internal sealed class CachedValue<T>(Func<T> read)
    where T : struct
{
    private const double LifetimeSeconds = 0.5;

    private readonly Lock gate = new();
    private readonly Stopwatch age = new();
    private T? value;

    /// <summary>Returns the value, reading it first if it is too old. Safe from any thread.</summary>
    public T Get()
    {
        lock (gate)
        {
            if (value is null || age.Elapsed.TotalSeconds > LifetimeSeconds)
            {
                value = read();
                age.Restart();
            }
            return value.Value;
        }
    }
}
