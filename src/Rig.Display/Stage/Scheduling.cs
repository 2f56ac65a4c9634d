using System.Diagnostics;
using System.Runtime.InteropServices;

namespace Rig.Display.Stage;

/// <summary>Asks the operating system to run the stage's drawing ahead of every ordinary program.</summary>
internal static partial class Scheduling
{
    // Linux's SCHED_RR and SCHED_RESET_ON_FORK.
    private const int RoundRobinPolicy = 2;
    private const int NotInheritedFlag = 0x40000000;

    // The two lowest real-time priorities, which still come before all ordinary threads.
    private const int DriverPriority = 1;
    private const int DrawingPriority = 2;

    private const int CallingThread = 0;
    private const int Success = 0;

    /// <summary>
    /// Raises the priority that the graphics driver's own threads will have, if the system allows it. They inherit it,
    /// so call this before the window is made.
    /// </summary>
    public static void RaiseDriver()
    {
        if (OperatingSystem.IsLinux())
            _ = SetScheduler(CallingThread, RoundRobinPolicy, DriverPriority);
        else if (OperatingSystem.IsWindows())
            Process.GetCurrentProcess().PriorityClass = ProcessPriorityClass.High;
    }

    /// <summary>On Linux, gives real-time priority to the calling thread but to none that it starts later.</summary>
    /// <returns>False if Linux does not allow this user real-time priority. True on every other system.</returns>
    public static bool RaiseThisThread()
    {
        if (!OperatingSystem.IsLinux())
            return true;

        var status = SetScheduler(CallingThread, RoundRobinPolicy | NotInheritedFlag, DrawingPriority);
        return status == Success;
    }

    [LibraryImport("libc", EntryPoint = "sched_setscheduler")]
    private static partial int SetScheduler(int thread, int policy, in int priority);
}
