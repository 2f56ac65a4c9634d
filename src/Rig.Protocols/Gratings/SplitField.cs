namespace Rig.Experiments.Protocols;

/// <summary>Reverses the two halves of a spot against each other, which shows whether a cell is centred.</summary>
/// <remarks>It only measures. <see cref="Searches.CentreSplitField"/> also moves the edge to the centre.</remarks>
[Protocol("split-field", "Two half-fields that swing against each other; a centred cell has no F1 (Turner 2017).")]
public sealed record SplitField : SinusoidalReversal
{
    /// <summary>Starts with an aperture of 300 µm, and bars so wide that only one edge lies in it.</summary>
    public SplitField()
    {
        BarsUm = [100_000];
        ApertureUm = 300;
    }
}
