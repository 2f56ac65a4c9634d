using Rig.Models.Searches;

namespace Rig.Tests.Models;

public class SearchModelTests
{
    // Radii on the spokes (1, −½), (1, 0), (1, 1), (0, 1), (−½, 1) at which each rule gives a drive of 0.4.
    [Theory]
    [InlineData(0.8, 0.2, 0, 0)] // A + B
    [InlineData(0.4, 0.2, 1, 0)] // A⁺ + B⁺
    [InlineData(0.4, 0.282843, 1, 0.292893)] // √(A⁺² + B⁺²)
    public void ContourIndicesMatchTheRuleThatMadeThem(
        double opposite,
        double same,
        double rectification,
        double convexity
    )
    {
        double[] radii = [opposite, 0.4, same, 0.4, opposite];
        var flashes =
            from spoke in Enumerable.Range(0, 5)
            from offset in new[] { -0.3, -0.1, 0.2, 0.4 }
            select new SpokeFlash(spoke, radii[spoke] * Math.Exp(offset), 6 + (4 * offset));
        var contour = IsoContour.Of([.. flashes], 0.4).Value!;
        Assert.Equal(6, contour.Response, 1e-9);
        Assert.Equal(rectification, contour.Rectification.Value, 1e-4);
        Assert.Equal(convexity, contour.Convexity.Value, 1e-4);
    }

    [Fact]
    public void PairedGainIsTheSlopeThroughTheOrigin()
    {
        // Σ x·y = 2 × (0.1 × 1 + 0.2 × 5), and Σ x² = 2 × 0.05.
        PairedResponses[] trials =
        [
            new(0, 0, 20, 20),
            new(0, 0, 21, 21),
            new(1, 0.1, 3, 2),
            new(1, 0.1, 4, 3),
            new(2, 0.2, 6, 1),
            new(2, 0.2, 7, 2),
        ];
        Assert.Equal(22, PairedGain.Of(trials).Value!.Gain.Value, 1e-9);
    }
}
