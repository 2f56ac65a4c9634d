namespace Rig.Signals.Detection;

/// <summary>A channel has stopped giving spikes, or gives them again.</summary>
/// <param name="Channel">The channel, from 0.</param>
/// <param name="Health">What it is from now on. It is good only once spikes can be detected on it.</param>
/// <param name="FromSample">When that began, on the clock of the spikes.</param>
public readonly record struct ChannelChange(int Channel, ChannelHealth Health, long FromSample);
