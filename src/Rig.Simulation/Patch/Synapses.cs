using Rig.Core.Generators;
using Rig.Simulation.Retina;

namespace Rig.Simulation.Patch;

/// <summary>The excitatory and inhibitory conductances of a patched cell.</summary>
/// <remarks>
/// Excitation is proportional to the firing rate that the retina computes for the cell. Inhibition is slower, and
/// grows with contrast of either sign. Each has its own low-pass noise. The retina runs ahead of the samples, so the
/// conductances of each of its steps wait in a queue until <see cref="AdvanceTo"/> reaches their time.
/// </remarks>
internal sealed class Synapses(SeededRandom random)
{
    /// <summary>The inhibitory conductance under a steady background.</summary>
    public const double RestingInhibitionNs = 0.5;

    private const double ExcitationNsPerHz = 0.08;
    private const double InhibitionNsPerContrast = 8;
    private const double InhibitionTimeConstantMs = 20;
    private const double NoiseSdNs = 0.1;
    private const double NoiseTimeConstantMs = 8;
    private const double RetinaStepMs = 1000 * VirtualRetina.StepSeconds;

    private readonly Queue<Conductances> comingSteps = new(capacity: 64);
    private Conductances current;
    private double evokedInhibitionNs;
    private double excitationNoiseNs;
    private double inhibitionNoiseNs;

    /// <summary>The excitatory conductance at the time last given to <see cref="AdvanceTo"/>.</summary>
    public double ExcitationNs => current.ExcitationNs;

    /// <summary>The inhibitory conductance at the time last given to <see cref="AdvanceTo"/>.</summary>
    public double InhibitionNs => current.InhibitionNs;

    /// <summary>The excitatory conductance under a steady background. It is 0 before the first step.</summary>
    public double RestingExcitationNs { get; private set; }

    /// <summary>The most that light has added to the resting excitation so far, without the noise.</summary>
    public double PeakEvokedExcitationNs { get; private set; }

    /// <summary>The most that light has added to the resting inhibition so far, without the noise.</summary>
    public double PeakEvokedInhibitionNs { get; private set; }

    /// <summary>Queues the conductances for the step that a cell of the retina has just made.</summary>
    /// <param name="cell">The cell, with the rate and contrast of that step.</param>
    /// <param name="startSeconds">When the step began.</param>
    public void AddStep(GanglionCell cell, double startSeconds)
    {
        RestingExcitationNs = ExcitationNsPerHz * cell.RestingHz;
        var evokedExcitationNs = (ExcitationNsPerHz * cell.RateHz) - RestingExcitationNs;
        var targetInhibitionNs = InhibitionNsPerContrast * cell.RectifiedContrast;
        evokedInhibitionNs += (targetInhibitionNs - evokedInhibitionNs) * RetinaStepMs / InhibitionTimeConstantMs;

        PeakEvokedExcitationNs = Math.Max(PeakEvokedExcitationNs, evokedExcitationNs);
        PeakEvokedInhibitionNs = Math.Max(PeakEvokedInhibitionNs, evokedInhibitionNs);

        excitationNoiseNs = NextNoise(excitationNoiseNs);
        inhibitionNoiseNs = NextNoise(inhibitionNoiseNs);

        var excitationNs = Math.Max(0, RestingExcitationNs + evokedExcitationNs + excitationNoiseNs);
        var inhibitionNs = Math.Max(0, RestingInhibitionNs + evokedInhibitionNs + inhibitionNoiseNs);
        comingSteps.Enqueue(new Conductances(StartMs: 1000 * startSeconds, excitationNs, inhibitionNs));
    }

    /// <summary>Takes on the conductances of the last step that has begun by a given time.</summary>
    public void AdvanceTo(double timeMs)
    {
        while (comingSteps.TryPeek(out var next) && next.StartMs <= timeMs)
            current = comingSteps.Dequeue();
    }

    /// <summary>Makes one step of first-order autoregressive noise, adding just enough to keep its SD steady.</summary>
    private double NextNoise(double previousNs)
    {
        const double keptShare = 1 - (RetinaStepMs / NoiseTimeConstantMs);
        var addedSdNs = NoiseSdNs * Math.Sqrt(1 - (keptShare * keptShare));
        return (keptShare * previousNs) + (addedSdNs * random.Gaussian());
    }

    /// <summary>The total conductances during one step of the retina.</summary>
    private readonly record struct Conductances(double StartMs, double ExcitationNs, double InhibitionNs);
}
