using Rig.Core.Generators;

namespace Rig.Models.Flicker;

/// <summary>Where the fits of a cell's models begin.</summary>
internal sealed class FlickerStarts(FlickerData data, SpikeTriggered triggered, double meanCount)
{
    private readonly SeededRandom random = new(1);

    /// <summary>The five starts of the paper's table 3.</summary>
    public FlickerModel[] Published(FlickerKind kind)
    {
        double[] Noise() => Array.ConvertAll(triggered.Average, _ => random.Gaussian());
        // Suppression removes the stimuli on its side, which skews the rest away from it.
        static double[] Against(double[] feature) => Array.ConvertAll(feature, value => -value);
        FlickerModel Start(double[] excitatory, double[] suppressive, bool bell = false)
        {
            var excitation = new Branch(
                excitatory,
                Weights(bell && (kind is FlickerKind.Ln or FlickerKind.Divisive) ? Bell : Rising, 0.1)
            );
            var ln = new FlickerModel(
                FlickerKind.Ln,
                excitation,
                new Rectifier(meanCount, 0, 0),
                data.BinSeconds,
                data.Contrast
            );
            return Extend(
                ln,
                kind,
                new Branch(suppressive, Weights(kind == FlickerKind.Divisive ? Bell : Rising, 0.1))
            );
        }
        var (average, _, most, least, _) = triggered;
        return
        [
            Start(average, Against(most)),
            Start(average, Against(least), bell: true),
            Start(most, Against(least)),
            Start(least, Against(most), bell: true),
            Start(Noise(), Noise()),
        ];
    }

    /// <summary>The fitted LN model with faint, delayed suppression, so that a larger model starts about as well as LN ends.</summary>
    public FlickerModel FromLn(FlickerModel ln, FlickerKind kind) =>
        Extend(
            ln,
            kind,
            new Branch(
                [0, .. ln.Excitation.Filter[..^1]],
                Weights(input => kind == FlickerKind.Divisive ? Math.Pow(Bell(input), 0.1) : 0.2 * Rising(input), 0)
            )
        );

    private static FlickerModel Extend(FlickerModel ln, FlickerKind kind, Branch suppression) =>
        kind switch
        {
            FlickerKind.Ln => ln,
            FlickerKind.Feedback => ln with { Kind = kind, Feedback = new double[ln.Excitation.Filter.Length] },
            _ => ln with { Kind = kind, Suppression = suppression },
        };

    private static double Rising(double input) => 0.1 * Math.Log(1 + Math.Exp(10 * input));

    private static double Bell(double input) => Math.Exp(-input * input / 4.5);

    private double[] Weights(Func<double, double> shape, double noise) =>
        [
            .. Enumerable
                .Range(0, Branch.Tents)
                .Select(tent => Math.Max(0.01, shape(Branch.Knot(tent)) + (noise * random.Gaussian()))),
        ];
}
