using System.Diagnostics;
using Rig.Core;

namespace Rig.Display.Stage;

/// <summary>Hands one frame to the window at each refresh: on vsync if that works, and otherwise by a timer.</summary>
/// <remarks>
/// A driver may agree to vsync and still not wait for it, so the pacer starts by timing a series of buffer swaps. With
/// working vsync, each frame is due one refresh after the last swap returned. With the timer, frames are due on a fixed
/// grid at the nominal rate. Either way, a swap that returns whole refreshes after it was due has missed that many.
/// </remarks>
internal sealed class FramePacer
{
    // The first swaps of a new window may be irregular, and are left out of the measurement.
    private const int SettlingFrames = 15;
    private const int MeasuredFrames = 120;

    // Wide enough for 59.94 Hz to pass as 60 Hz, and too narrow for another video mode.
    private const double MaxRelativeRateError = 0.02;

    private readonly StageWindow window;
    private readonly Stopwatch clock = Stopwatch.StartNew();
    private double dueSeconds;

    /// <summary>Turns vsync on and measures the refresh rate, which takes about two seconds at 60 Hz.</summary>
    /// <param name="window">The window, which must be showing.</param>
    /// <param name="nominalHz">The rate at which the timer runs if vsync does not work.</param>
    /// <param name="drawBackground">Draws each frame that is shown meanwhile.</param>
    public FramePacer(StageWindow window, double nominalHz, Action drawBackground)
    {
        this.window = window;
        var driverOffersVsync = StageWindow.RequestVsync();
        var swapSeconds = TimeSwaps(drawBackground);
        dueSeconds = swapSeconds[^1];

        RefreshHz = nominalHz;
        if (!driverOffersVsync)
            VsyncProblem = "the graphics driver does not offer it";
        else if (RefreshMeter.Measure(swapSeconds[SettlingFrames..]) is { } measuredHz)
            RefreshHz = measuredHz;
        else
            VsyncProblem = "the graphics driver accepts it, but swaps keep no steady beat";
    }

    /// <summary>The rate at which frames are shown, in Hz: measured with vsync, and otherwise nominal.</summary>
    public double RefreshHz { get; }

    /// <summary>Why frames are paced by the timer; null if vsync works.</summary>
    public string? VsyncProblem { get; }

    /// <summary>Whether frames are locked to the display's refresh.</summary>
    public bool HasVsync => VsyncProblem is null;

    private double NowSeconds => clock.Elapsed.TotalSeconds;

    /// <summary>Refuses a rig whose nominal rate is not that of this display.</summary>
    /// <exception cref="DeviceException">The rates differ by more than 2%.</exception>
    public void RequireRate(double nominalHz)
    {
        var relativeError = Math.Abs((RefreshHz / nominalHz) - 1);
        if (relativeError <= MaxRelativeRateError)
            return;

        throw new DeviceException(
            $"The display refreshes at {RefreshHz:0.###} Hz, but the rig file says {nominalHz} Hz. "
                + "Correct one of them; vsync may also be following another monitor."
        );
    }

    /// <summary>Forgets the refreshes that were missed during a pause in drawing.</summary>
    public void Resume() => dueSeconds = NowSeconds;

    /// <summary>Shows the frame that has been drawn, waiting until it is due.</summary>
    /// <returns>How many refreshes went by without a new frame before this one.</returns>
    public int Present()
    {
        dueSeconds += 1 / RefreshHz;
        if (!HasVsync)
        {
            // The drawing is finished before the wait, so that only the swap comes after it.
            window.Surface.Gl.Finish();
            StageWindow.SleepPrecisely(dueSeconds - NowSeconds);
        }
        window.Swap();

        var shownSeconds = NowSeconds;
        var refreshesLate = (shownSeconds - dueSeconds) * RefreshHz;
        var missedRefreshes = Math.Max(0, (int)Math.Round(refreshesLate));
        if (HasVsync)
            dueSeconds = shownSeconds;
        else
            dueSeconds += missedRefreshes / RefreshHz;
        return missedRefreshes;
    }

    /// <summary>Shows frames as fast as the driver takes them, and gives the time at which each swap ended.</summary>
    private double[] TimeSwaps(Action draw)
    {
        var swapSeconds = new double[SettlingFrames + MeasuredFrames];
        for (var i = 0; i < swapSeconds.Length; i++)
        {
            draw();
            window.Swap();
            swapSeconds[i] = NowSeconds;
        }
        return swapSeconds;
    }
}
