using MathNet.Numerics.Interpolation;

namespace Rig.Models.Electrodes;

/// <summary>
/// A voltage-clamp command that alternates between the inhibitory and the excitatory reversal potential, so that both
/// conductances can be followed in one trial (Turner 2017, 5.5.4).
/// </summary>
/// <remarks>
/// The current is read at the end of each hold, when the membrane has charged. One hold and the mean of its two
/// neighbours are two points on the cell's current–voltage line at that moment. The line's slope is the total
/// conductance. At the inhibitory reversal potential all of its current is excitatory, which gives the excitatory
/// conductance, and the rest of the total is inhibitory.
/// </remarks>
/// <param name="InhibitionMv">The reversal potential of inhibition, in mV. Each cycle starts with it.</param>
/// <param name="ExcitationMv">The reversal potential of excitation, in mV.</param>
/// <param name="HoldSamples">How long each potential is held, in samples.</param>
public sealed record Alternation(double InhibitionMv, double ExcitationMv, int HoldSamples)
{
    // The current is averaged over the last tenth of each hold.
    private const int PartsOfHold = 10;

    // The first and last holds lack a neighbour, and interpolation needs two more between them.
    private const int MinHolds = 4;

    private const double MicrovoltsPerMillivolt = 1000;

    /// <summary>One cycle of the command, with a potential in mV for each sample.</summary>
    public double[] CommandMv() =>
        [.. Enumerable.Repeat(InhibitionMv, HoldSamples), .. Enumerable.Repeat(ExcitationMv, HoldSamples)];

    /// <summary>Separates a current that was recorded under this command into excitation and inhibition.</summary>
    /// <param name="currentPa">The recorded current in pA, at least two cycles long.</param>
    /// <param name="samplesBefore">How many samples of the command had been sent before the first one recorded.</param>
    /// <param name="accessMohm">
    /// The uncompensated series resistance in MΩ, across which part of the command is lost.
    /// </param>
    /// <returns>
    /// Both conductances in nS, as functions of the index into <paramref name="currentPa"/>. Each includes a constant
    /// share of the leak, so only its changes from a baseline mean anything.
    /// </returns>
    /// <exception cref="ArgumentException">The current is shorter than two cycles.</exception>
    public (Func<double, double> ExcitationNs, Func<double, double> InhibitionNs) Conductances(
        ReadOnlySpan<float> currentPa,
        long samplesBefore,
        double accessMohm
    )
    {
        var holds = ReadHolds(currentPa, samplesBefore, accessMohm);
        if (holds.Count < MinHolds)
            throw new ArgumentException("The trace is shorter than two cycles.", nameof(currentPa));

        var innerHolds = holds.Count - 2;
        var sampleIndices = new double[innerHolds];
        var excitationNs = new double[innerHolds];
        var inhibitionNs = new double[innerHolds];
        for (var i = 0; i < innerHolds; i++)
        {
            var before = holds[i];
            var hold = holds[i + 1];
            var after = holds[i + 2];
            var neighboursPa = (before.CurrentPa + after.CurrentPa) / 2;
            var neighboursMv = (before.MembraneMv + after.MembraneMv) / 2;
            var totalNs = (hold.CurrentPa - neighboursPa) / (hold.MembraneMv - neighboursMv);
            var excitatoryPa = hold.CurrentPa + (totalNs * (InhibitionMv - hold.MembraneMv));

            sampleIndices[i] = hold.SampleIndex;
            excitationNs[i] = excitatoryPa / (InhibitionMv - ExcitationMv);
            inhibitionNs[i] = totalNs - excitationNs[i];
        }
        return (Interpolated(sampleIndices, excitationNs), Interpolated(sampleIndices, inhibitionNs));
    }

    /// <summary>Joins the values by straight lines, and stays level before the first and after the last.</summary>
    private static Func<double, double> Interpolated(double[] sampleIndices, double[] values)
    {
        var line = LinearSpline.InterpolateSorted(sampleIndices, values);
        return index => line.Interpolate(Math.Clamp(index, sampleIndices[0], sampleIndices[^1]));
    }

    private List<HoldReading> ReadHolds(ReadOnlySpan<float> currentPa, long samplesBefore, double accessMohm)
    {
        var settledSamples = Math.Max(1, HoldSamples / PartsOfHold);
        var firstEnd = HoldSamples - (int)(samplesBefore % HoldSamples);
        var holds = new List<HoldReading>();
        for (var end = firstEnd; end <= currentPa.Length; end += HoldSamples)
        {
            // The recording may begin too late in the first hold to read it.
            var start = end - settledSamples;
            if (start < 0)
                continue;

            var holdNumber = (samplesBefore + end - 1) / HoldSamples;
            var commandMv = holdNumber % 2 == 0 ? InhibitionMv : ExcitationMv;
            var settledPa = currentPa[start..end].ToArray().Average();
            var lostMv = settledPa * accessMohm / MicrovoltsPerMillivolt;
            var middleIndex = end - ((settledSamples + 1) / 2.0);
            holds.Add(new HoldReading(middleIndex, settledPa, commandMv - lostMv));
        }
        return holds;
    }

    /// <summary>The current and the membrane potential at the end of one hold.</summary>
    private readonly record struct HoldReading(double SampleIndex, double CurrentPa, double MembraneMv);
}
