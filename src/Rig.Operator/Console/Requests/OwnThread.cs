namespace Rig.Operator.Console;

/// <summary>Runs work that is slow, or that may wait for the disk, on a thread of its own.</summary>
/// <remarks>If such work filled the web server's pool of threads, a stop would have to wait behind it.</remarks>
internal static class OwnThread
{
    /// <summary>Starts work that has a result.</summary>
    public static Task<T> Run<T>(Func<T> work) =>
        Task.Factory.StartNew(work, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    /// <summary>Starts work that has none.</summary>
    public static Task Run(Action work) =>
        Task.Factory.StartNew(work, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    /// <summary>Starts work once an earlier task is over, however that ended.</summary>
    public static Task After(Task earlier, Action work) =>
        earlier.ContinueWith(
            _ => work(),
            CancellationToken.None,
            TaskContinuationOptions.LongRunning,
            TaskScheduler.Default
        );
}
