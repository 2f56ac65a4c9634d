using Rig.Core;
using Rig.Recordings.Figures;
using Rig.Recordings.Log;

namespace Rig.Operator.Figures;

/// <summary>Makes the figure of a unit's electrical image, in the layout of the array.</summary>
/// <remarks>
/// Each electrode on which the unit shows gets a disc. Its area gives the size of the peak, and its colour gives the
/// delay, so that an axon is a row of small discs that change colour on their way from the soma. A large array is
/// drawn only around the image.
/// </remarks>
internal static class ElectricalImageFigure
{
    /// <summary>How far the drawing reaches beyond the image, in distances between electrodes.</summary>
    private const double MarginPitches = 4.5;

    /// <summary>The diameters of the largest disc and the smallest, in distances between electrodes.</summary>
    private const double LargestDiscPitches = 1.3;
    private const double SmallestDiscPitches = 0.25;

    /// <summary>A disc any smaller than this share of the drawing's width could not be seen.</summary>
    private const double SmallestDiscShare = 0.012;

    /// <summary>Stands for the distance between electrodes on an array that has only one.</summary>
    private const double DefaultPitchUm = 100;

    /// <summary>The classes of delay. There are as many as the console's red theme has colours.</summary>
    private static readonly (string Label, double UnderMs)[] DelayClasses =
    [
        ("< 0.15 ms", 0.15),
        ("< 0.4", 0.4),
        ("< 0.8", 0.8),
        ("later", double.PositiveInfinity),
    ];

    /// <summary>The figure; null if the image shows on no electrode of this array.</summary>
    /// <param name="image">The image.</param>
    /// <param name="electrodes">The place of each electrode, by channel.</param>
    public static Figure? Of(UnitImage image, IReadOnlyList<PointUm> electrodes)
    {
        var peaks = image
            .Channels.Zip(image.PeakUv, image.DelayMs)
            .Where(entry => entry.First >= 0 && entry.First < electrodes.Count)
            .Select(entry => new Peak(electrodes[entry.First], Math.Abs(entry.Second), entry.Third))
            .ToList();
        if (peaks.MaxBy(peak => peak.SizeUv) is not { SizeUv: > 0 } largest)
            return null;

        var distancesUm = electrodes.Select(largest.Place.DistanceTo).Where(distanceUm => distanceUm > 0);
        var pitchUm = distancesUm.DefaultIfEmpty(DefaultPitchUm).Min();
        var drawn = ElectrodesAround(peaks, electrodes, MarginPitches * pitchUm);
        var widthUm = Math.Max(ExtentUm(drawn, place => place.X), ExtentUm(drawn, place => place.Y));
        var smallestUm = Math.Max(SmallestDiscPitches * pitchUm, SmallestDiscShare * widthUm);
        var largestUm = Math.Max(LargestDiscPitches * pitchUm, smallestUm / SmallestDiscPitches);
        float DiameterUm(Peak peak) => (float)Math.Max(smallestUm, largestUm * Math.Sqrt(peak.SizeUv / largest.SizeUv));

        List<Series> series = [Discs(drawn, _ => (float)smallestUm / 2, label: "", colour: -1)];
        foreach (var alike in peaks.GroupBy(ClassOf).OrderBy(alike => alike.Key))
        {
            var members = alike.ToList();
            var places = members.ConvertAll(peak => peak.Place);
            series.Add(Discs(places, index => DiameterUm(members[index]), DelayClasses[alike.Key].Label, alike.Key));
        }

        return new Figure(
            $"Electrical image of unit {image.Unit}",
            "x on the array (µm)",
            "y on the array (µm)",
            series
        )
        {
            EqualScales = true,
            Caption =
                $"The mean of {image.Spikes} spikes. A disc's area gives the peak on its electrode, up to "
                + $"{largest.SizeUv:0} µV, and its colour gives the delay. Grey electrodes show only noise.",
        };
    }

    private static int ClassOf(Peak peak) =>
        Math.Max(0, Array.FindIndex(DelayClasses, delays => peak.DelayMs < delays.UnderMs));

    private static double ExtentUm(List<PointUm> places, Func<PointUm, double> coordinate) =>
        places.Max(coordinate) - places.Min(coordinate);

    private static List<PointUm> ElectrodesAround(List<Peak> peaks, IReadOnlyList<PointUm> electrodes, double marginUm)
    {
        var leftUm = peaks.Min(peak => peak.Place.X) - marginUm;
        var rightUm = peaks.Max(peak => peak.Place.X) + marginUm;
        var bottomUm = peaks.Min(peak => peak.Place.Y) - marginUm;
        var topUm = peaks.Max(peak => peak.Place.Y) + marginUm;
        bool IsInside(PointUm place) => place.X > leftUm && place.X < rightUm && place.Y > bottomUm && place.Y < topUm;
        return [.. electrodes.Where(IsInside)];
    }

    private static Series Discs(List<PointUm> places, Func<int, float> diameterUm, string label, int colour) =>
        Series.Points(places.Select(place => (place.X, place.Y)), label, colour) with
        {
            Diameters = [.. Enumerable.Range(0, places.Count).Select(diameterUm)],
        };

    /// <summary>The image on one electrode.</summary>
    private sealed record Peak(PointUm Place, double SizeUv, double DelayMs);
}
