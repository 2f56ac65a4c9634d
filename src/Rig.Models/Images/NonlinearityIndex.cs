using System.Numerics.Tensors;

namespace Rig.Models.Images;

/// <summary>Compares the responses to an image patch and to its linear equivalent disc (Turner 2017).</summary>
/// <remarks>
/// The disc is uniform, with the same weighted mean as the image patch, so a cell that sums linearly over space
/// responds equally to both. The index's error follows from those of the two mean responses by the delta method.
/// </remarks>
/// <param name="Index">
/// (image − disc) / (|image| + |disc|) of the mean responses: 0 for a linear cell, and 0.5 for 6 spikes against 2.
/// </param>
/// <param name="ImageResponse">The mean response to the image patch, in the trials' units.</param>
/// <param name="DiscResponse">The mean response to the disc, in the same units.</param>
public sealed record NonlinearityIndex(Estimate Index, Estimate ImageResponse, Estimate DiscResponse)
{
    private const int FewestTrialsEach = 2;
    private const double LeastStandardErrorsFromZero = 2;

    /// <summary>Works out the index from two or more trials of each stimulus.</summary>
    /// <param name="imageCounts">The response in each trial of the image: a spike count, or a signed charge.</param>
    /// <param name="discCounts">The response in each trial of the disc.</param>
    public static Fit<NonlinearityIndex> Of(ReadOnlySpan<double> imageCounts, ReadOnlySpan<double> discCounts)
    {
        var trialsText = $"{imageCounts.Length} image and {discCounts.Length} disc trials";
        if (imageCounts.Length < FewestTrialsEach || discCounts.Length < FewestTrialsEach)
            return Fit.TooLittleData<NonlinearityIndex>($"{trialsText}; each needs {FewestTrialsEach}");

        var image = Mean(imageCounts);
        var disc = Mean(discCounts);
        if (!double.IsFinite(image.StandardError + disc.StandardError))
            return Fit.TooLittleData<NonlinearityIndex>("some responses are not numbers");

        var first = imageCounts[0];
        if (!imageCounts.ContainsAnyExcept(first) && !discCounts.ContainsAnyExcept(first))
            return Fit.NoResponse<NonlinearityIndex>($"the response is {first:0.###} in every trial");

        var total = Math.Abs(image.Value) + Math.Abs(disc.Value);
        if (total <= LeastStandardErrorsFromZero * double.Hypot(image.StandardError, disc.StandardError))
            return Fit.NoResponse<NonlinearityIndex>("the responses are within two standard errors of zero");

        // The derivatives are taken as if both means had one sign. With opposite signs the index stays at ±1, and
        // would seem to have no error.
        var errorFromImage = 2 * Math.Abs(disc.Value) * image.StandardError / (total * total);
        var errorFromDisc = 2 * Math.Abs(image.Value) * disc.StandardError / (total * total);
        var error = double.Hypot(errorFromImage, errorFromDisc);

        var imageShareOfVariance = error > 0 ? Math.Pow(errorFromImage / error, 2) : 0.5;
        var index = new Estimate((image.Value - disc.Value) / total, error)
        {
            DegreesOfFreedom = WelchFreedom(imageShareOfVariance, imageCounts.Length, discCounts.Length),
        };
        return Fit.Good(new NonlinearityIndex(index, image, disc), trialsText);
    }

    /// <summary>The degrees of freedom of a variance with two parts, by the Welch–Satterthwaite equation.</summary>
    private static int WelchFreedom(double imageShareOfVariance, int imageTrials, int discTrials)
    {
        var imageTerm = imageShareOfVariance * imageShareOfVariance / (imageTrials - 1);
        var discTerm = Math.Pow(1 - imageShareOfVariance, 2) / (discTrials - 1);
        return (int)Math.Round(1 / (imageTerm + discTerm));
    }

    private static Estimate Mean(ReadOnlySpan<double> responses)
    {
        var trials = responses.Length;
        var mean = TensorPrimitives.Sum(responses) / trials;

        var sumOfSquares = 0.0;
        var areCounts = true;
        foreach (var response in responses)
        {
            sumOfSquares += (response - mean) * (response - mean);
            areCounts &= double.IsInteger(response);
        }

        // Counts that happen to agree, as in a few silent trials, are not certain: allow for one spike more or less.
        var leastError = areCounts ? 1.0 / trials : 0;
        var error = Math.Max(Math.Sqrt(sumOfSquares / (trials - 1) / trials), leastError);
        return new Estimate(mean, error) { DegreesOfFreedom = trials - 1 };
    }
}
