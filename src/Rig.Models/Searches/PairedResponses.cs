namespace Rig.Models.Searches;

/// <summary>One trial each of two stimuli that a linear cell cannot tell apart.</summary>
/// <param name="Pair">A number that is the same for all trials of these two stimuli.</param>
/// <param name="Difference">How far a nonlinear model puts the first above the second, in Weber contrast.</param>
/// <param name="First">The response to the first stimulus: a spike count, or a charge.</param>
/// <param name="Second">The response to the second stimulus, in the same units.</param>
public readonly record struct PairedResponses(int Pair, double Difference, double First, double Second);
