namespace Rig.Display.Stage;

/// <summary>A display that is connected to this computer, in the mode that the desktop uses.</summary>
/// <param name="Monitor">Its number from 0, which is what <c>monitor</c> in a rig file's <c>[stage]</c> takes.</param>
/// <param name="Name">The name that the operating system gives it; empty if there is none.</param>
/// <param name="WidthPx">Its width in physical pixels, whatever the desktop's scaling.</param>
/// <param name="HeightPx">Its height in physical pixels, whatever the desktop's scaling.</param>
/// <param name="RefreshHz">The rate in Hz that the operating system reports, not a measured one; 0 if unknown.</param>
public sealed record MonitorInfo(int Monitor, string Name, int WidthPx, int HeightPx, double RefreshHz);
