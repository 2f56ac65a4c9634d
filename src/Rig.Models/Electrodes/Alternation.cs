using MathNet.Numerics.Interpolation;

namespace Rig.Models.Electrodes;

/// <summary>A command that sits at the inhibitory reversal potential and then at the excitatory one, over and over.</summary>
/// <param name="HoldSamples">How long each lasts.</param>
public sealed record Alternation(double InhibitionMv, double ExcitationMv, int HoldSamples)
{
    /// <summary>One cycle of the command.</summary>
    public double[] CommandMv() =>
        [.. Enumerable.Repeat(InhibitionMv, HoldSamples), .. Enumerable.Repeat(ExcitationMv, HoldSamples)];

    /// <summary>
    /// Both conductances as functions of the index in <paramref name="currentPa"/>. Each includes a constant share of the leak,
    /// so only their changes from a baseline mean anything.
    /// </summary>
    /// <param name="samplesBefore">How long the command had been going at the first sample.</param>
    /// <param name="accessMohm">The uncompensated series resistance, across which part of the command is lost.</param>
    public (Func<double, double> ExcitationNs, Func<double, double> InhibitionNs) Conductances(
        ReadOnlySpan<float> currentPa,
        long samplesBefore,
        double accessMohm
    )
    {
        // The membrane has charged by the end of each hold.
        var settled = Math.Max(1, HoldSamples / 10);
        var holds = new List<(double Index, double Pa, double Mv)>();
        for (var end = HoldSamples - (int)(samplesBefore % HoldSamples); end <= currentPa.Length; end += HoldSamples)
        {
            if (end < settled)
                continue;
            var pa = currentPa[(end - settled)..end].ToArray().Average();
            var commandMv = (samplesBefore + end - 1) / HoldSamples % 2 == 0 ? InhibitionMv : ExcitationMv;
            holds.Add((end - ((settled + 1) / 2.0), pa, commandMv - (pa * accessMohm / 1000)));
        }
        if (holds.Count < 4)
            throw new ArgumentException("The trace is shorter than two cycles.", nameof(currentPa));

        // A hold and the mean of its neighbours are two points on the cell's current-voltage line at that moment.
        var (indices, excitation, inhibition) = (
            new double[holds.Count - 2],
            new double[holds.Count - 2],
            new double[holds.Count - 2]
        );
        for (var i = 0; i < indices.Length; i++)
        {
            var (before, now, after) = (holds[i], holds[i + 1], holds[i + 2]);
            var slopeNs = (now.Pa - ((before.Pa + after.Pa) / 2)) / (now.Mv - ((before.Mv + after.Mv) / 2));
            excitation[i] = (now.Pa + (slopeNs * (InhibitionMv - now.Mv))) / (InhibitionMv - ExcitationMv);
            (indices[i], inhibition[i]) = (now.Index, slopeNs - excitation[i]);
        }
        Func<double, double> Between(double[] values)
        {
            var line = LinearSpline.InterpolateSorted(indices, values);
            return index => line.Interpolate(Math.Clamp(index, indices[0], indices[^1]));
        }
        return (Between(excitation), Between(inhibition));
    }
}
