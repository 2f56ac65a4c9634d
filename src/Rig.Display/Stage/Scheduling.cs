using System.Diagnostics;
using System.Runtime.InteropServices;

namespace Rig.Display.Stage;

/// <summary>Asks the system to run the drawing ahead of every ordinary program.</summary>
internal static partial class Scheduling
{
    private const int RoundRobin = 2;
    private const int NotInherited = 0x40000000;

    /// <summary>Call it before the window is made, so that the graphics driver's own threads inherit it.</summary>
    public static void RaiseDriver()
    {
        if (OperatingSystem.IsLinux())
            _ = SetScheduler(0, RoundRobin, 1);
        else if (OperatingSystem.IsWindows())
            Process.GetCurrentProcess().PriorityClass = ProcessPriorityClass.High;
    }

    /// <summary>For the calling thread, and none that it starts later. Returns false if Linux does not allow this user real-time priority.</summary>
    public static bool RaiseThisThread() =>
        !OperatingSystem.IsLinux() || SetScheduler(0, RoundRobin | NotInherited, 2) == 0;

    [LibraryImport("libc", EntryPoint = "sched_setscheduler")]
    private static partial int SetScheduler(int thread, int policy, in int priority);
}
