namespace Rig.Signals.Photodiode;

/// <summary>
/// A frame as the photodiode saw it. If a number is missing between two such frames, that frame was never shown, unless
/// it fell in a dropout: a stretch in which the marker could not be read.
/// </summary>
/// <param name="Sequence">The frame's number, counted from 0 as the stage submitted it.</param>
/// <param name="OnsetSample">When its light started, to a fraction of a sample.</param>
/// <param name="Refreshes">
/// For how many refreshes it stayed on the display, which is more than 1 if it was held. The last frame before a
/// dropout or the end has 1 if its own end was not seen.
/// </param>
/// <param name="AfterDropout">
/// Whether it is the first after locking or after lost samples, so that what came just before is unknown.
/// </param>
public readonly record struct SeenFrame(long Sequence, double OnsetSample, int Refreshes, bool AfterDropout = false);
