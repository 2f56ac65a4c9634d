namespace Rig.Experiments.Protocols;

/// <summary>Drifting gratings with the defaults that suit orientation-selective cells.</summary>
[Protocol(
    "drifting-square-gratings",
    "Fast square gratings in each direction, for orientation selectivity (Karamanlis and Gollisch 2021)."
)]
public sealed record DriftingSquareGratings : DriftingGratings
{
    /// <summary>Starts with the paper's square wave, which has a period of 225 µm and drifts at 4 Hz.</summary>
    public DriftingSquareGratings()
    {
        Square = true;
        PeriodUm = 225;
        FrequencyHz = 4;
        Cycles = 12;
        GreyMs = 2000;
    }
}
