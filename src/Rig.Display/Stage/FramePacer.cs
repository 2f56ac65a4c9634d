using System.Diagnostics;

namespace Rig.Display.Stage;

/// <summary>Hands one frame to the window each refresh: on vsync if that works, else by a timer.</summary>
internal sealed class FramePacer
{
    private const int SettlingFrames = 15;
    private const int MeasuredFrames = 120;
    private const double RateTolerance = 0.02;

    private readonly StageWindow window;
    private readonly Stopwatch clock = Stopwatch.StartNew();
    private double dueSeconds;

    /// <summary>Measures the refresh rate while <paramref name="draw"/> keeps the background on.</summary>
    public FramePacer(StageWindow window, double nominalHz, Action draw)
    {
        this.window = window;
        var requested = StageWindow.RequestVsync();
        var swaps = Enumerable
            .Range(0, SettlingFrames + MeasuredFrames)
            .Select(_ =>
            {
                draw();
                window.Swap();
                return clock.Elapsed.TotalSeconds;
            })
            .ToList();
        var measuredHz = requested ? RefreshMeter.Measure(swaps[SettlingFrames..]) : null;
        VsyncProblem =
            !requested ? "the graphics driver does not offer it"
            : measuredHz is null ? "the graphics driver accepts it, but swaps keep no steady beat"
            : null;
        (RefreshHz, dueSeconds) = (measuredHz ?? nominalHz, swaps[^1]);
    }

    public double RefreshHz { get; }

    /// <summary>Null while vsync works.</summary>
    public string? VsyncProblem { get; }

    /// <summary>Why a rig that expects this rate cannot use the display; null if it can.</summary>
    public string? Mismatch(double nominalHz) =>
        Math.Abs((RefreshHz / nominalHz) - 1) <= RateTolerance
            ? null
            : $"The display refreshes at {RefreshHz:0.###} Hz, but the rig file says {nominalHz} Hz. Correct one of them; "
                + "vsync may also be following another monitor.";

    /// <summary>Forgets the refreshes missed during a pause in drawing.</summary>
    public void Resume() => dueSeconds = clock.Elapsed.TotalSeconds;

    /// <summary>Shows the frame that has been drawn. Returns how many refreshes went by without one.</summary>
    public int Present()
    {
        dueSeconds += 1 / RefreshHz;
        if (VsyncProblem is not null)
        {
            window.Surface.Gl.Finish();
            StageWindow.SleepPrecisely(dueSeconds - clock.Elapsed.TotalSeconds);
        }
        window.Swap();
        var now = clock.Elapsed.TotalSeconds;
        var missed = Math.Max(0, (int)Math.Round((now - dueSeconds) * RefreshHz));
        dueSeconds = VsyncProblem is null ? now : dueSeconds + (missed / RefreshHz);
        return missed;
    }
}
