using Rig.Core;
using Rig.Core.Generators;
using Rig.Simulation.Physiology;

namespace Rig.Simulation.Arrays;

/// <summary>The slow movement of a whole piece of tissue over the array, by a few µm in some minutes.</summary>
internal sealed class TissueSlide(SeededRandom random)
{
    private const double SdUm = 3;
    private const double PeriodSeconds = 600;

    private readonly SlowWander x = new(PeriodSeconds, random);
    private readonly SlowWander y = new(PeriodSeconds, random);

    /// <summary>Returns how far the tissue is from where it was laid down.</summary>
    public PointUm At(double ageSeconds) => new(SdUm * x.At(ageSeconds), SdUm * y.At(ageSeconds));
}
