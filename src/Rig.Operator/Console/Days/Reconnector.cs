using System.Net;
using Rig.Experiments.Days;

namespace Rig.Operator.Console;

/// <summary>Closes a rig that has failed, and opens it again as the day left it.</summary>
/// <remarks>
/// Opening devices can take long, so it is done under no lock but this class's own. Meanwhile the console goes on with
/// the last connection, which still gives its state, and on which no run can start. The new one takes its place once
/// it has the present cell, and counts as connected once it is acquiring.
/// </remarks>
/// <param name="gate">The console's lock.</param>
/// <param name="day">Says how the rig was left, and gives it the present cell again.</param>
/// <param name="state">Holds the connection that is in use.</param>
/// <param name="cell">Keeps the cell from changing while the rig is given it.</param>
/// <param name="disk">Says whether the cell's files can be read.</param>
/// <param name="messages">Is told how each attempt ended.</param>
/// <param name="open">Opens the rig; null if this console cannot.</param>
internal sealed class Reconnector(
    Lock gate,
    LiveDay day,
    RunState state,
    PresentCell cell,
    DayDisk disk,
    OperatorMessages messages,
    Func<RigConnection>? open
) : IDisposable
{
    /// <summary>A fault ends a run within a few seconds, unless the disk is stalled too.</summary>
    private static readonly TimeSpan LongestRunEnd = TimeSpan.FromSeconds(20);

    private readonly Lock reconnecting = new();
    private bool isClosed;

    /// <summary>Reconnects a rig that has failed. One that works is left alone.</summary>
    /// <exception cref="RequestRefusedException">It cannot be opened, or is being reconnected already.</exception>
    /// <exception cref="IOException">The day's disk does not answer.</exception>
    public void Reconnect()
    {
        if (!reconnecting.TryEnter())
            throw RequestRefusedException.Conflict("The rig is being reconnected.");
        try
        {
            if (state.Fault is not null && !isClosed)
                CloseAndOpen();
        }
        finally
        {
            lock (gate)
                state.IsReconnecting = false;
            reconnecting.Exit();
        }
    }

    /// <summary>Waits for any attempt that is under way, and closes the rig for good.</summary>
    public void Dispose()
    {
        lock (reconnecting)
        {
            isClosed = true;
            state.Rig.Dispose();
        }
    }

    private void CloseAndOpen()
    {
        if (open is null)
            throw RequestRefusedException.Conflict("This console cannot open its rig. Start it again.");
        lock (gate)
            state.IsReconnecting = true;

        state.Active?.Over.Wait(LongestRunEnd);
        state.RequireIdle("Reconnect once its recording is closed.");
        disk.RequireAnswer();
        try
        {
            state.Rig.Dispose();
            TakeOver(open());
        }
        catch (Exception error)
        {
            var text = $"The rig could not be reconnected: {error.Message}";
            lock (gate)
                state.ReconnectFailure = text;
            day.KeepFault(text);
            throw new RequestRefusedException(HttpStatusCode.ServiceUnavailable, text);
        }

        messages.AddToJournal("The rig was reconnected.");
    }

    private void TakeOver(RigConnection opened)
    {
        try
        {
            cell.Change(() => Attach(opened));
            opened.StartAndAwaitSamples();
        }
        catch
        {
            opened.Dispose();
            throw;
        }

        lock (gate)
            state.ReconnectFailure = null;
    }

    /// <summary>Pages must be shown the rig that the day has, but nothing may run on it until it acquires.</summary>
    private void Attach(RigConnection opened)
    {
        day.Attach(opened.Pipeline);
        lock (gate)
        {
            state.ReconnectFailure = state.Fault;
            state.Rig = opened;
        }
    }
}
