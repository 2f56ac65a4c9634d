using Rig.Models.Images;
using Rig.Recordings.Figures;

namespace Rig.Experiments.Analyses;

/// <summary>Scatter plots of the response to an image against the response to its linear equivalent disc.</summary>
internal static class DiscFigures
{
    /// <summary>One point for each stimulus that has been shown both as an image and as a disc.</summary>
    /// <param name="stimuli">For each stimulus, the responses in its trials of either kind.</param>
    public static List<(double Disc, double Image)> MeanResponses(IEnumerable<(double[] Image, double[] Disc)> stimuli)
    {
        var means = new List<(double Disc, double Image)>();
        foreach (var (imageResponses, discResponses) in stimuli)
        {
            if (imageResponses.Length > 0 && discResponses.Length > 0)
                means.Add((discResponses.Average(), imageResponses.Average()));
        }
        return means;
    }

    /// <summary>Draws the points with the diagonal, on which image and disc give the same response.</summary>
    public static Figure Scatter(
        string title,
        string responseUnit,
        IEnumerable<(double Disc, double Image)> points,
        string caption
    ) =>
        new(title, $"Response to disc ({responseUnit})", $"Response to image ({responseUnit})", [Series.Points(points)])
        {
            Diagonal = true,
            Caption = caption,
        };

    /// <summary>Draws one point for each unit, from the mean responses behind its nonlinearity index.</summary>
    public static Figure Population(string title, string responseUnit, IEnumerable<NonlinearityIndex> indices)
    {
        const string Caption = "One point a unit. Cells that sum linearly over space lie on the diagonal.";
        var points = indices.Select(nli => (nli.DiscResponse.Value, nli.ImageResponse.Value));
        return Scatter(title, responseUnit, points, Caption);
    }
}
