using Rig.Core;
using Rig.Core.Rigs;
using Rig.Core.Settings;

namespace Rig.Stimuli.Calibration;

/// <summary>
/// A display together with the filters that are now in front of it. It converts isomerisation rates into backgrounds,
/// and says how well a background can be shown.
/// </summary>
/// <remarks>
/// The light calibration says how bright full light is. The gamma table, of which the green curve is used, says how far
/// the display can be dimmed and in what steps. A light path never changes; <see cref="With"/> makes a new one.
/// </remarks>
public sealed class LightPath
{
    // The dimmest background on any display, as a share of full light.
    private const double MinBackground = 0.001;

    // The brightest background that leaves room for a contrast of +100%.
    private const double IdealBackground = 0.5;

    // A background with fewer drive levels than this between contrasts of −100% and +100% gets a warning.
    private const int MinDriveLevels = 32;

    private const int MaxSuggestions = 3;

    // Backgrounds that differ only by rounding error are ranked as equal, so that the one with fewer filters wins.
    private const int RankingDecimals = 9;

    private const string UncalibratedCause =
        "this needs a light calibration; make one with `rig calibrate light`, "
        + "and name it under [light] in the rig file";

    private readonly GammaTable gamma;

    private LightPath(GammaTable gamma, LightCalibration? calibration, IReadOnlyList<CalibratedFilter> filters)
    {
        this.gamma = gamma;
        Calibration = calibration;
        Full = calibration?.Through(filters);
    }

    /// <summary>A display that is taken to be linear, with no light calibration.</summary>
    public static LightPath Unknown { get; } = new(GammaTable.Linear, calibration: null, filters: []);

    /// <summary>The display's light calibration; null if the rig has none.</summary>
    public LightCalibration? Calibration { get; }

    /// <summary>Full light through the filters that are in place; null without a calibration.</summary>
    public LightLevel? Full { get; }

    /// <summary>The names of the filters that are in place, as the calibration spells them.</summary>
    public IReadOnlyList<string> Filters => Full?.Filters ?? [];

    private IReadOnlyList<double> GreenCurve => gamma.CurveOf(ColourChannels.Green);

    private double DimmestBackground => Math.Max(MinBackground, GreenCurve.First(light => light > 0));

    /// <summary>Reads the calibrations that a rig file names, and takes its filters to be in place.</summary>
    /// <param name="rig">The contents of the rig file.</param>
    /// <param name="place">What an error about the filters should name, such as the rig file.</param>
    public static LightPath Of(RigDescription rig, string place)
    {
        var gamma = rig.Display.Gamma is { } gammaPath ? GammaTable.Read(gammaPath) : GammaTable.Linear;
        var calibration = rig.Light is { } light ? LightCalibration.Read(light.Calibration) : null;
        var unfiltered = new LightPath(gamma, calibration, filters: []);
        return unfiltered.With(rig.Light?.Filters ?? [], place);
    }

    /// <summary>The same display behind other filters, which replace those that are in place.</summary>
    /// <param name="filters">The filters' names in upper or lower case. An empty list or "none" removes all.</param>
    /// <param name="place">The file, line or flag that an error should name.</param>
    /// <exception cref="InputException">A filter is not in the calibration, or is listed twice.</exception>
    public LightPath With(IReadOnlyList<string> filters, string place)
    {
        var saysNone = filters.Count == 1 && IsSameName(filters[0], LightCalibration.NoFilters);
        if (filters.Count == 0 || saysNone)
            return new LightPath(gamma, Calibration, filters: []);

        var known = Calibration?.Filters ?? throw new InputException(place, UncalibratedCause);
        List<CalibratedFilter> chosen = [.. filters.Select(name => FindFilter(known, name, place))];
        RequireNoRepeats(chosen, place);
        return new LightPath(gamma, Calibration, chosen);
    }

    /// <summary>The share of full light that gives a rate of isomerisations through the filters in place.</summary>
    /// <param name="photoreceptor">The name of a photoreceptor in the calibration, in upper or lower case.</param>
    /// <param name="rstarPerS">The isomerisations a second that are wanted in one such photoreceptor.</param>
    /// <param name="place">The file, line or flag that an error should name.</param>
    /// <exception cref="InputException">
    /// There is no calibration or no such photoreceptor, or the rate is out of reach. In the last case the message
    /// names filters that would reach it.
    /// </exception>
    public double ShareFor(string photoreceptor, double rstarPerS, string place)
    {
        var fullRates = Full?.RstarPerS ?? throw new InputException(place, UncalibratedCause);
        var name = fullRates.Keys.FirstOrDefault(key => IsSameName(key, photoreceptor));
        if (name is null)
        {
            throw new InputException(
                place,
                $"the light calibration has no photoreceptor '{photoreceptor}'; "
                    + $"choose from {string.Join(", ", fullRates.Keys)}"
            );
        }

        var fullRate = fullRates[name];
        var share = rstarPerS / fullRate;
        if (CanShow(share))
            return share;

        var range = $"{LightLevel.Rounded(DimmestBackground * fullRate)} to {LightLevel.Rounded(fullRate)}";
        throw new InputException(
            place,
            $"{rstarPerS} R*/s per {name} is out of reach: with filters {LightLevel.Name(Filters)} "
                + $"the display gives {range}; {SuggestFilters(name, rstarPerS)}"
        );
    }

    /// <summary>Finds whether a background leaves enough room and enough drive levels for contrasts of ±100%.</summary>
    /// <param name="background">The background, as a share of full light.</param>
    /// <param name="place">The file, line or flag that an error should name.</param>
    /// <returns>A warning for each shortcoming.</returns>
    /// <exception cref="InputException">The display cannot show this background at all.</exception>
    public IReadOnlyList<string> Check(double background, string place)
    {
        if (!CanShow(background))
        {
            throw new InputException(
                place,
                $"the background is {background}, but this display gives from {DimmestBackground:G3} to 1 of full light"
            );
        }

        List<string> warnings = [];
        var subject = $"a background of {background:G3} of full light";
        if (background > IdealBackground)
        {
            var maxContrast = (1 / background) - 1;
            warnings.Add($"{subject} leaves room for a contrast of only +{100 * maxContrast:0.#}%.");
        }

        var lightAtFullContrast = 2 * background;
        var levels = GreenCurve.Where(light => light <= lightAtFullContrast).Distinct().Count();
        if (levels < MinDriveLevels)
            warnings.Add($"{subject} leaves only {levels} drive levels for contrasts of ±100%; use a denser filter.");
        return warnings;
    }

    private static bool IsSameName(string first, string second) =>
        first.Equals(second, StringComparison.OrdinalIgnoreCase);

    private static CalibratedFilter FindFilter(IReadOnlyList<CalibratedFilter> known, string name, string place)
    {
        var found = known.FirstOrDefault(filter => IsSameName(filter.Name, name));
        if (found is not null)
            return found;

        var suggestion = Spelling.Suggest(name, known.Select(filter => filter.Name));
        throw new InputException(place, $"the light calibration has no filter '{name}'; {suggestion}");
    }

    private static void RequireNoRepeats(List<CalibratedFilter> filters, string place)
    {
        foreach (var (name, count) in filters.CountBy(filter => filter.Name))
        {
            if (count > 1)
            {
                throw new InputException(
                    place,
                    $"filter '{name}' is listed twice; give each piece of glass its own name in the calibration"
                );
            }
        }
    }

    /// <summary>Full light through every subset of a calibration's filters.</summary>
    private static IEnumerable<LightLevel> ThroughEveryCombination(LightCalibration calibration)
    {
        // Each bit of the counter says whether one filter is in place.
        var combinations = 1 << calibration.Filters.Count;
        for (var bits = 0; bits < combinations; bits++)
        {
            var inPlace = calibration.Filters.Where((_, index) => ((bits >> index) & 1) == 1);
            yield return calibration.Through([.. inPlace]);
        }
    }

    private bool CanShow(double share) => share >= DimmestBackground && share <= 1;

    /// <summary>The end of a message, which names the best combinations of filters for a rate.</summary>
    private string SuggestFilters(string photoreceptor, double rstarPerS)
    {
        List<FilterChoice> choices = [];
        foreach (var full in ThroughEveryCombination(Calibration!))
        {
            var background = rstarPerS / full.RstarPerS[photoreceptor];
            if (CanShow(background))
                choices.Add(new FilterChoice(full.Filters, background));
        }

        if (choices.Count == 0)
            return "no combination of the calibrated filters reaches it";

        // The best choice has the brightest background that is no brighter than the ideal one.
        var ranked = choices
            .OrderBy(choice => choice.Background > IdealBackground)
            .ThenBy(choice => Math.Round(Math.Abs(choice.Background - IdealBackground), RankingDecimals))
            .ThenBy(choice => choice.Filters.Count);
        var best = ranked
            .Take(MaxSuggestions)
            .Select(choice => $"{LightLevel.Name(choice.Filters)} (background {choice.Background:G3})");
        return $"it is reached with filters {string.Join(" or ", best)}";
    }

    /// <summary>Some filters, and the share of full light that gives the wanted rate through them.</summary>
    private sealed record FilterChoice(IReadOnlyList<string> Filters, double Background);
}
