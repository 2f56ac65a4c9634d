using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Searches;

/// <summary>Two stimuli that a cell which sums linearly over space cannot tell apart.</summary>
/// <param name="First">The one with more spatial contrast, which a nonlinear cell should prefer.</param>
/// <param name="Second">Its equivalent disc, or a smoother image patch with the same mean.</param>
/// <param name="Difference">How far apart a nonlinear model puts the two, in units of contrast.</param>
/// <param name="Description">What the two are, for the stored choice.</param>
/// <param name="Reason">Why they were picked, as a sentence.</param>
internal sealed record StimulusPair(Visual First, Visual Second, double Difference, string Description, string Reason);
