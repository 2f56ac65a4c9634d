using System.Buffers.Binary;
using System.Net;
using System.Net.Sockets;

namespace Rig.Tests.Support;

/// <summary>An X server of its own (Xvfb), on which a real stage can open its window and be photographed.</summary>
internal sealed class VirtualScreen : IDisposable
{
    private readonly TempFolder folder = new();
    private readonly ChildProcess server;

    public VirtualScreen(int widthPx, int heightPx)
    {
        string[] screen = ["-screen", "0", $"{widthPx}x{heightPx}x24", "-fbdir", folder.Root];
        server = ChildProcess.Launch("Xvfb", ["-displayfd", "1", "-nolisten", "tcp", .. screen]);
        Environment = ("DISPLAY", $":{server.ReadLine()}");
    }

    public static bool IsAvailable => File.Exists("/usr/bin/Xvfb");

    public (string Name, string Value) Environment { get; }

    /// <summary>The live frame buffer, as an XWD file.</summary>
    public string FrameBuffer => folder["Xvfb_screen0"];

    public static int FreePort()
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        return ((IPEndPoint)listener.LocalEndpoint).Port;
    }

    /// <summary>The server's own frame buffer as red, green and blue bytes, top row first.</summary>
    public byte[] Screenshot()
    {
        var xwd = File.ReadAllBytes(FrameBuffer);
        int Field(int index) => BinaryPrimitives.ReadInt32BigEndian(xwd.AsSpan(4 * index));
        var (start, pixels) = (Field(0) + (12 * Field(19)), Field(4) * Field(5));
        return [.. Enumerable.Range(0, 3 * pixels).Select(i => xwd[start + (4 * (i / 3)) + 2 - (i % 3)])];
    }

    /// <summary>Any stage still on the screen dies with it.</summary>
    public void Dispose()
    {
        using (folder)
        using (server)
        {
            // Asked to end, the server removes its socket.
            PosixSignals.Terminate(server);
            server.Finish();
        }
    }
}
