using System.Net;
using System.Net.WebSockets;
using System.Text.Json;
using Microsoft.AspNetCore.Http;
using Rig.Core;

namespace Rig.Operator.Console;

/// <summary>Sends the state and the signals to every open page, 15 times a second, over a WebSocket.</summary>
/// <remarks>
/// One thread takes each snapshot, for all pages together, and completes a task with it. A page that has been sent one
/// message then waits for the next such task. There is no queue, so a slow page skips snapshots and holds up nothing.
/// </remarks>
/// <param name="state">Gives the rig's layout and its state.</param>
/// <param name="model">Gives the rig, whose trace, rates and frame are sent too.</param>
/// <param name="closing">Ends the feed and all of its connections.</param>
internal sealed class LiveFeed(StateView state, ConsoleModel model, CancellationToken closing)
{
    private const double SnapshotsPerSecond = 15;
    private const int ReceiveBufferBytes = 16;
    private static readonly TimeSpan Period = TimeSpan.FromSeconds(1 / SnapshotsPerSecond);

    private volatile TaskCompletionSource<byte[]> nextMessage = NewPendingMessage();
    private int pageCount;

    /// <summary>Takes snapshots until the console closes. It needs a thread of its own.</summary>
    public void Run()
    {
        var due = DateTime.UtcNow;
        while (true)
        {
            due += Period;
            var waitMs = Math.Max(1, (int)(due - DateTime.UtcNow).TotalMilliseconds);
            var isClosing = closing.WaitHandle.WaitOne(waitMs);
            if (isClosing)
                return;

            // After a delay, the snapshots that were missed are not made up for.
            var now = DateTime.UtcNow;
            if (due < now - Period)
                due = now;
            TryPublishSnapshot();
        }
    }

    /// <summary>
    /// Accepts a page's WebSocket, and sends it the layout and then snapshots until either side closes.
    /// </summary>
    public async Task Serve(HttpContext context)
    {
        if (!context.WebSockets.IsWebSocketRequest)
            throw new RequestRefusedException(HttpStatusCode.BadRequest, "This is a WebSocket.");

        var socket = await context.WebSockets.AcceptWebSocketAsync();
        Interlocked.Increment(ref pageCount);
        try
        {
            await SendUntilClosed(socket);
        }
        catch (Exception error) when (error is WebSocketException or OperationCanceledException)
        {
            socket.Abort();
        }
        finally
        {
            Interlocked.Decrement(ref pageCount);
        }
    }

    private static TaskCompletionSource<byte[]> NewPendingMessage() =>
        new(TaskCreationOptions.RunContinuationsAsynchronously);

    /// <summary>An error on this thread would end the process, and with it the run.</summary>
    private void TryPublishSnapshot()
    {
        try
        {
            PublishSnapshot();
        }
        catch (Exception error)
        {
            model.Messages.RaiseAlarm($"The page could not be brought up to date: {error.Message}");
        }
    }

    private void PublishSnapshot()
    {
        // A snapshot is taken even with no page open, since that is what raises alarms and lets go of old scenes.
        var snapshot = new { State = state.Snapshot(), Live = new SignalsView(model.State.Rig).Snapshot() };
        if (Volatile.Read(ref pageCount) == 0)
            return;

        var awaited = nextMessage;
        nextMessage = NewPendingMessage();
        awaited.SetResult(JsonSerializer.SerializeToUtf8Bytes(snapshot, Json.Compact));
    }

    private byte[] LayoutMessage() =>
        JsonSerializer.SerializeToUtf8Bytes(new { Layout = state.Layout() }, Json.Compact);

    private async Task SendUntilClosed(WebSocket socket)
    {
        // A page sends no messages, so anything that comes from it ends the connection.
        var received = socket.ReceiveAsync(new byte[ReceiveBufferBytes], closing);

        RigConnection? described = null;
        while (!received.IsCompleted)
        {
            // A rig that has been reconnected may have other channels.
            var rig = model.State.Rig;
            var message = rig == described ? await nextMessage.Task.WaitAsync(closing) : LayoutMessage();
            described = rig;
            await socket.SendAsync(message, WebSocketMessageType.Text, endOfMessage: true, closing);
        }
        await socket.CloseOutputAsync(WebSocketCloseStatus.NormalClosure, statusDescription: null, closing);
    }
}
