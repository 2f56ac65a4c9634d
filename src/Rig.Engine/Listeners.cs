using System.Collections.Concurrent;
using System.Reflection;

namespace Rig.Experiments.Live;

/// <summary>Raises the pipeline's events, so that a listener which throws harms nothing else.</summary>
/// <remarks>
/// A listener that has thrown is still told of later events, since its fault may have been a passing one. Only its
/// first exception is an alarm. That also ends the circle in which a listener of the log throws at its own alarm.
/// </remarks>
/// <param name="raiseAlarm">Takes a sentence for the operator.</param>
internal sealed class Listeners(Action<string> raiseAlarm)
{
    private readonly ConcurrentDictionary<MethodInfo, bool> haveThrown = new();

    /// <summary>Tells each listener of an event in turn. Unless one throws, nothing is allocated.</summary>
    public void Tell<T>(Action<T>? listeners, T value) =>
        Tell(listeners, value, static (listener, argument) => listener(argument));

    /// <summary>Tells each listener of an event that has two arguments.</summary>
    public void Tell<T1, T2>(Action<T1, T2>? listeners, T1 first, T2 second) =>
        Tell(listeners, (First: first, Second: second), static (listener, both) => listener(both.First, both.Second));

    private void Tell<TListener, T>(TListener? listeners, T value, Action<TListener, T> call)
        where TListener : Delegate
    {
        foreach (var listener in Delegate.EnumerateInvocationList(listeners))
        {
            try
            {
                call(listener, value);
            }
            catch (Exception error)
            {
                Report(listener.Method, error);
            }
        }
    }

    private void Report(MethodInfo listener, Exception error)
    {
        var isFirst = haveThrown.TryAdd(listener, true);
        if (!isFirst)
            return;

        var cause = error.Message.TrimEnd('.');
        raiseAlarm(
            $"{listener.DeclaringType?.Name}.{listener.Name}, which watches the rig, failed: {cause}. "
                + "What it shows may be out of date. The rig and the recording go on."
        );
    }
}
