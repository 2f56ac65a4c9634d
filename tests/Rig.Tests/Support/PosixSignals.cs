using System.Diagnostics;
using System.Runtime.InteropServices;

namespace Rig.Tests.Support;

/// <summary>Real signals, whose numbers and calls are the same on Linux and macOS.</summary>
internal static partial class PosixSignals
{
    private const int SigInt = 2;
    private const int SigTerm = 15;
    private const nint DefaultAction = 0;
    private const nint Ignore = 1;

    /// <summary>Sends what Ctrl+C sends.</summary>
    public static void Interrupt(Process process) => Send(process, SigInt);

    public static void Terminate(Process process) => Send(process, SigTerm);

    /// <summary>
    /// A shell starts its background jobs with SIGINT ignored. Their children inherit that, and .NET then installs no
    /// handler. This gives the signal its default action again, so that children start as they would in a terminal.
    /// </summary>
    public static void StopIgnoringInterrupts()
    {
        if (OperatingSystem.IsWindows())
            return;

        // Larger than any system's struct sigaction, which starts with the handler.
        var current = new nint[64];
        if (SigAction(SigInt, action: 0, current) == 0 && current[0] == Ignore)
            Signal(SigInt, DefaultAction);
    }

    private static void Send(Process process, int signal)
    {
        // The call fails only if the process has just ended.
        if (!process.HasExited)
            _ = Kill(process.Id, signal);
    }

    [LibraryImport("libc", EntryPoint = "sigaction")]
    private static partial int SigAction(int signal, nint action, [Out] nint[] previous);

    [LibraryImport("libc", EntryPoint = "signal")]
    private static partial nint Signal(int signal, nint handler);

    [LibraryImport("libc", EntryPoint = "kill")]
    private static partial int Kill(int processId, int signal);
}
