using System.Numerics.Tensors;

namespace Rig.Models.Images;

/// <summary>
/// (image − disc) ÷ (|image| + |disc|) of the mean responses to a patch and to its linear equivalent disc (Turner 2017):
/// 0 for a cell that sums linearly over space, and 0.5 for 6 spikes against 2.
/// </summary>
public sealed record NonlinearityIndex(Estimate Index, Estimate ImageResponse, Estimate DiscResponse)
{
    /// <summary>From each trial's response: a spike count, or a signed one such as charge.</summary>
    public static Fit<NonlinearityIndex> Of(ReadOnlySpan<double> imageCounts, ReadOnlySpan<double> discCounts)
    {
        var trials = $"{imageCounts.Length} image and {discCounts.Length} disc trials";
        if (imageCounts.Length < 2 || discCounts.Length < 2)
            return Fit.TooLittleData<NonlinearityIndex>($"{trials}; each needs 2");
        Estimate image = Mean(imageCounts),
            disc = Mean(discCounts);
        if (!double.IsFinite(image.StandardError + disc.StandardError))
            return Fit.TooLittleData<NonlinearityIndex>("some responses are not numbers");
        if (!imageCounts.ContainsAnyExcept(imageCounts[0]) && !discCounts.ContainsAnyExcept(imageCounts[0]))
            return Fit.NoResponse<NonlinearityIndex>($"the response is {imageCounts[0]:0.###} in every trial");
        var total = Math.Abs(image.Value) + Math.Abs(disc.Value);
        if (total <= 2 * double.Hypot(image.StandardError, disc.StandardError))
            return Fit.NoResponse<NonlinearityIndex>("the responses are within two standard errors of zero");

        // The delta method, on magnitudes: with opposite signs the index is flat at ±1, and would claim no error.
        var index = (image.Value - disc.Value) / total;
        var fromImage = 2 * Math.Abs(disc.Value) * image.StandardError / (total * total);
        var fromDisc = 2 * Math.Abs(image.Value) * disc.StandardError / (total * total);
        var error = double.Hypot(fromImage, fromDisc);

        // Welch–Satterthwaite.
        var share = error > 0 ? Math.Pow(fromImage / error, 2) : 0.5;
        var freedom =
            1 / ((share * share / (imageCounts.Length - 1)) + (Math.Pow(1 - share, 2) / (discCounts.Length - 1)));
        var estimate = new Estimate(index, error) { DegreesOfFreedom = (int)Math.Round(freedom) };
        return Fit.Good(new NonlinearityIndex(estimate, image, disc), trials);
    }

    private static Estimate Mean(ReadOnlySpan<double> responses)
    {
        var trials = responses.Length;
        var mean = TensorPrimitives.Sum(responses) / trials;
        var (squares, whole) = (0.0, true);
        foreach (var response in responses)
        {
            squares += (response - mean) * (response - mean);
            whole &= double.IsInteger(response);
        }
        // Counts that happen to agree, as in a few silent trials, are not certain: allow for one spike more or less.
        var error = Math.Max(Math.Sqrt(squares / (trials - 1) / trials), whole ? 1.0 / trials : 0);
        return new(mean, error) { DegreesOfFreedom = trials - 1 };
    }
}
