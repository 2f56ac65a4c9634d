using Rig.Core;

namespace Rig.Experiments.Protocols;

/// <summary>Repeats a measurement in which samples were lost, for protocols that cannot simply leave it out.</summary>
internal static class LostSamples
{
    /// <summary>After this many spoilt tries in a row, a protocol gives up.</summary>
    public const int MostTries = 10;

    /// <summary>Measures until the result has no gap in it.</summary>
    /// <exception cref="DeviceException">Ten tries in a row had gaps.</exception>
    public static async Task<T> RepeatUntilWhole<T>(Experiment rig, Func<Task<T>> measure, Func<T, bool> hasGap)
    {
        for (var tries = 0; tries < MostTries; tries++)
        {
            var result = await measure();
            if (!hasGap(result))
                return result;
            rig.Warn("Samples were lost during some trials, so those were left out and shown again.");
        }
        throw GiveUp(rig, "Samples were lost");
    }

    /// <summary>The error with which a protocol gives up.</summary>
    public static DeviceException GiveUp(Experiment rig, string cause) =>
        new($"{cause} during {MostTries} tries in a row, so {rig.StepName} cannot go on.");
}
