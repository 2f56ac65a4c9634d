using System.Net.WebSockets;
using System.Text.Json;
using Rig.Core;

namespace Rig.Operator.Console;

/// <summary>
/// Takes a snapshot of the rig 15 times a second, for all pages together. A page gets the latest whenever it is ready for
/// one, so a slow page skips snapshots and holds up nothing.
/// </summary>
internal sealed class LiveFeed(Desk desk)
{
    private static readonly TimeSpan Every = TimeSpan.FromSeconds(1.0 / 15);
    private volatile TaskCompletionSource<byte[]> next = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private int watchers;

    public void Run(CancellationToken stop)
    {
        for (
            var due = DateTime.UtcNow;
            !stop.WaitHandle.WaitOne(Math.Max(1, (int)((due += Every) - DateTime.UtcNow).TotalMilliseconds));

        )
        {
            due = due < DateTime.UtcNow - Every ? DateTime.UtcNow : due;
            // Taken with nobody watching too, since that is what raises alarms and lets go of old scenes.
            var snapshot = new { State = desk.State(), Live = desk.Tap.Read() };
            if (Volatile.Read(ref watchers) == 0)
                continue;
            var awaited = next;
            next = new(TaskCreationOptions.RunContinuationsAsynchronously);
            awaited.SetResult(JsonSerializer.SerializeToUtf8Bytes(snapshot, Json.Compact));
        }
    }

    public async Task Serve(WebSocket socket, CancellationToken stop)
    {
        Interlocked.Increment(ref watchers);
        try
        {
            // A page sends nothing, so anything from it ends the link.
            var closed = socket.ReceiveAsync(new byte[16], stop);
            var message = JsonSerializer.SerializeToUtf8Bytes(new { desk.Layout }, Json.Compact);
            for (; !closed.IsCompleted; message = await next.Task.WaitAsync(stop))
                await socket.SendAsync(message, WebSocketMessageType.Text, endOfMessage: true, stop);
            await socket.CloseOutputAsync(WebSocketCloseStatus.NormalClosure, null, stop);
        }
        catch (Exception error) when (error is WebSocketException or OperationCanceledException)
        {
            socket.Abort();
        }
        finally
        {
            Interlocked.Decrement(ref watchers);
        }
    }
}
