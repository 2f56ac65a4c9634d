using Rig.Core;

namespace Rig.Models.Fields;

/// <summary>
/// A cell's linear receptive field, separated into a map in space and a course in time.
/// <see cref="ReceptiveFields.Fit"/> finds it from a spike-triggered average.
/// </summary>
public sealed record ReceptiveField
{
    /// <summary>Where the fitted Gaussian peaks on the retina, in µm.</summary>
    public PointUm Centre => Shape.Centre;

    /// <summary>
    /// The standard error of the centre in µm, which is the root of the summed variances of x and y. It is up to a
    /// fifth too small for a cell with strongly rectified subunits.
    /// </summary>
    public required double CentreErrorUm { get; init; }

    /// <summary>The Gaussian that was fitted to the map, with the blur of the checks taken out.</summary>
    public required Gaussian2D Shape { get; init; }

    /// <summary>
    /// The diameter in µm of the circle that has the area of the 2σ contour (Karamanlis and Gollisch 2021). It is 200
    /// µm for σ = 50 µm.
    /// </summary>
    public required Estimate DiameterUm { get; init; }

    /// <summary>The sign of the time course's first significant lobe, which is the one nearest the spike.</summary>
    public required Polarity Polarity { get; init; }

    /// <summary>How long before the spike the first significant lobe peaks, interpolated between frames.</summary>
    public required double PeakLagSeconds { get; init; }

    /// <summary>
    /// How many standard deviations the average's peak stands above the noise, with checks pooled at the scale that
    /// shows it best. It is positive for either polarity.
    /// </summary>
    public required double PeakZ { get; init; }

    /// <summary>The checks that <see cref="Map"/> covers, which are a window around the field.</summary>
    public required CheckGrid MapGrid { get; init; }

    /// <summary>
    /// The measured spatial component, with the bottom row first. The centre is positive for either polarity, and the
    /// largest value is 1.
    /// </summary>
    public required float[] Map { get; init; }

    /// <summary>
    /// The mean contrast at the field's centre in each frame before a spike, with lag 0 first. It is in the units of
    /// the checks that were averaged, which have an SD of 1.
    /// </summary>
    public required float[] TimeCourse { get; init; }

    /// <summary>The time from one lag of <see cref="TimeCourse"/> to the next.</summary>
    public required double FrameSeconds { get; init; }
}
