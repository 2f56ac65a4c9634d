using Rig.Experiments.Protocols;
using Rig.Models.Searches;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Searches;

/// <summary>What one flash of <see cref="IsoResponse"/> shows to one cell.</summary>
/// <param name="Unit">The cell's unit id.</param>
/// <param name="Spoke">An index into <see cref="IsoContour.Spokes"/>, or <see cref="PolarityTest"/>.</param>
/// <param name="SignedRadius">The spokes are written for an ON cell, so for an OFF cell this is negative.</param>
internal readonly record struct ContourFlash(int Unit, int Spoke, double SignedRadius)
{
    /// <summary>Stands for the spoke of a uniform flash that tests whether the cell prefers light or dark.</summary>
    public const int PolarityTest = -1;

    /// <summary>The condition that lists a trial's spokes, with one for each cell that it serves.</summary>
    public const string SpokesKey = "spokes";

    private const string UnitsKey = "served_units";
    private const string RadiiKey = "spoke_radii";

    /// <summary>The contrasts of its two sets of tiles.</summary>
    public ContrastPair Contrasts
    {
        get
        {
            var direction = Spoke == PolarityTest ? (A: 1, B: 1) : IsoContour.Spokes[Spoke];
            return new ContrastPair(SignedRadius * direction.A, SignedRadius * direction.B);
        }
    }

    /// <summary>A copy of a stimulus whose conditions say what it shows to each cell.</summary>
    public static Stimulus Label(Stimulus stimulus, List<ContourFlash> flashes) =>
        stimulus
            .Labelled(UnitsKey, NumberList.Write(flashes.Select(flash => (double)flash.Unit)))
            .Labelled(SpokesKey, NumberList.Write(flashes.Select(flash => (double)flash.Spoke)))
            .Labelled(RadiiKey, NumberList.Write(flashes.Select(flash => flash.SignedRadius)));

    /// <summary>Reads back what a trial showed to each cell that it served.</summary>
    public static IEnumerable<ContourFlash> AllOf(Trial trial)
    {
        var spokes = NumberList.Read(trial, SpokesKey);
        var radii = NumberList.Read(trial, RadiiKey);
        return NumberList
            .Read(trial, UnitsKey)
            .Select((unit, i) => new ContourFlash((int)unit, (int)spokes[i], radii[i]));
    }

    /// <summary>The flash with its response, as the fit takes it.</summary>
    public SpokeFlash With(double response) => new(Spoke, Math.Abs(SignedRadius), response);
}
