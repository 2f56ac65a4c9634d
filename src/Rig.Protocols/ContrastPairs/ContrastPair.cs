using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Protocols;

/// <summary>The Weber contrasts of a checkerboard's two sets of tiles, which are a point in a plane.</summary>
/// <param name="A">The contrast of the set that includes the tile up and to the right of the centre.</param>
/// <param name="B">The contrast of the other set.</param>
internal readonly record struct ContrastPair(double A, double B)
{
    private const string KeyOfA = "contrast_a";
    private const string KeyOfB = "contrast_b";

    /// <summary>Both sets of tiles at the background.</summary>
    public static ContrastPair Blank => new(A: 0, B: 0);

    /// <summary>Evenly spaced pairs along evenly spaced spokes of the plane, one spoke after another.</summary>
    /// <param name="angles">The number of spokes. The first lies along positive A.</param>
    /// <param name="radii">The number of pairs on each spoke. The last is at a distance of 1 from (0, 0).</param>
    /// <param name="leastRadius">The distance of the first pair on a spoke, if there is more than one.</param>
    public static List<ContrastPair> PolarGrid(int angles, int radii, double leastRadius)
    {
        var pairs = new List<ContrastPair>();
        for (var spoke = 0; spoke < angles; spoke++)
        {
            var halfTurns = 2.0 * spoke / angles;
            for (var step = 0; step < radii; step++)
            {
                var radius = radii == 1 ? 1 : double.Lerp(leastRadius, 1, step / (radii - 1.0));
                pairs.Add(new ContrastPair(radius * double.CosPi(halfTurns), radius * double.SinPi(halfTurns)));
            }
        }
        return pairs;
    }

    /// <summary>Reads back the pair with which a trial's stimulus was labelled.</summary>
    public static ContrastPair Of(Trial trial) => new(trial.Condition(KeyOfA), trial.Condition(KeyOfB));

    /// <summary>A copy of the stimulus with these two contrasts among its conditions.</summary>
    public Stimulus Label(Stimulus stimulus) => stimulus.Labelled(KeyOfA, A).Labelled(KeyOfB, B);
}
