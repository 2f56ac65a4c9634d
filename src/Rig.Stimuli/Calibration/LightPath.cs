using Rig.Core;
using Rig.Core.Rigs;
using Rig.Core.Settings;

namespace Rig.Stimuli.Calibration;

/// <summary>A display and the filters now in front of it: which levels it gives, and how well.</summary>
public sealed class LightPath
{
    private const double DimmestBackground = 0.001;
    private const int FewDriveLevels = 32;
    private const string Uncalibrated =
        "this needs a light calibration; make one with `rig calibrate light`, and name it under [light] in the rig file";
    private readonly GammaTable gamma;

    private LightPath(GammaTable gamma, LightCalibration? calibration, IReadOnlyList<CalibratedFilter> filters) =>
        (this.gamma, Calibration, Full) = (gamma, calibration, calibration?.Through(filters));

    /// <summary>A linear display with no light calibration.</summary>
    public static LightPath Unknown { get; } = new(GammaTable.Linear, null, []);

    public LightCalibration? Calibration { get; }

    /// <summary>Full light through the filters in place; null without a calibration.</summary>
    public LightLevel? Full { get; }

    public IReadOnlyList<string> Filters => Full?.Filters ?? [];

    private IReadOnlyList<double> Green => gamma.Light[Math.Min(1, gamma.Light.Count - 1)];

    private double Dimmest => Math.Max(DimmestBackground, Green.First(light => light > 0));

    /// <summary>Reads the calibrations that a rig file names.</summary>
    public static LightPath Of(RigDescription rig, string place)
    {
        var gamma = rig.Display.Gamma is { } path ? GammaTable.Read(path) : GammaTable.Linear;
        return new LightPath(gamma, rig.Light is { } light ? LightCalibration.Read(light.Calibration) : null, []).With(
            rig.Light?.Filters ?? [],
            place
        );
    }

    /// <summary>The same display behind exactly these filters.</summary>
    public LightPath With(IReadOnlyList<string> filters, string place)
    {
        if (filters.Count == 0 || (filters.Count == 1 && Same(filters[0], LightCalibration.NoFilters)))
            return new LightPath(gamma, Calibration, []);
        var known = Calibration?.Filters ?? throw new InputException(place, Uncalibrated);
        List<CalibratedFilter> found =
        [
            .. filters.Select(name =>
                known.FirstOrDefault(filter => Same(filter.Name, name))
                ?? throw new InputException(
                    place,
                    $"the light calibration has no filter '{name}'; {Spelling.Suggest(name, known.Select(f => f.Name))}"
                )
            ),
        ];
        return found.CountBy(filter => filter.Name).FirstOrDefault(count => count.Value > 1).Key is { } twice
            ? throw new InputException(
                place,
                $"filter '{twice}' is listed twice; give each piece of glass its own name in the calibration"
            )
            : new LightPath(gamma, Calibration, found);
    }

    /// <summary>The share of full light that gives this rate. Refuses one out of reach, and names the filters that would reach it.</summary>
    public double ShareFor(string photoreceptor, double rstarPerS, string place)
    {
        var rates = Full?.RstarPerS ?? throw new InputException(place, Uncalibrated);
        var name = rates.Keys.FirstOrDefault(key => Same(key, photoreceptor))
            ?? throw new InputException(
                place,
                $"the light calibration has no photoreceptor '{photoreceptor}'; choose from {string.Join(", ", rates.Keys)}"
            );
        if (Reaches(rstarPerS / rates[name]))
            return rstarPerS / rates[name];
        var others = Combinations()
            .Select(level => (level.Filters, Share: rstarPerS / level.RstarPerS[name]))
            .Where(other => Reaches(other.Share))
            // Best is the brightest background that leaves room for +100% contrast.
            .OrderBy(other => other.Share > 0.5)
            .ThenBy(other => Math.Round(Math.Abs(other.Share - 0.5), 9))
            .ThenBy(other => other.Filters.Count)
            .Take(3)
            .Select(other => $"{LightLevel.Name(other.Filters)} (background {other.Share:G3})")
            .ToList();
        throw new InputException(
            place,
            $"{rstarPerS} R*/s per {name} is out of reach: with filters {LightLevel.Name(Filters)} the display gives "
                + $"{LightLevel.Rounded(Dimmest * rates[name])} to {LightLevel.Rounded(rates[name])}; "
                + (
                    others.Count == 0
                        ? "no combination of the calibrated filters reaches it"
                        : $"it is reached with filters {string.Join(" or ", others)}"
                )
        );
    }

    /// <summary>What is poor about this background. Refuses one that the display cannot show.</summary>
    public IReadOnlyList<string> Check(double background, string place)
    {
        if (!Reaches(background))
            throw new InputException(
                place,
                $"the background is {background}, but this display gives from {Dimmest:G3} to 1 of full light"
            );
        var levels = Green.Where(light => light <= 2 * background).Distinct().Count();
        List<string> warnings = [];
        if (background > 0.5)
            warnings.Add(
                $"a background of {background:G3} of full light leaves room for a contrast of only +{100 * ((1 / background) - 1):0.#}%."
            );
        if (levels < FewDriveLevels)
            warnings.Add(
                $"a background of {background:G3} of full light leaves only {levels} drive levels for contrasts of ±100%; use a denser filter."
            );
        return warnings;
    }

    private static bool Same(string a, string b) => a.Equals(b, StringComparison.OrdinalIgnoreCase);

    private bool Reaches(double share) => share >= Dimmest && share <= 1;

    private IEnumerable<LightLevel> Combinations() =>
        Enumerable
            .Range(0, 1 << Calibration!.Filters.Count)
            .Select(set => Calibration.Through([.. Calibration.Filters.Where((_, bit) => ((set >> bit) & 1) == 1)]));
}
