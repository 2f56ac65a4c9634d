using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Analyses;

/// <summary>What one unit is shown in a trial that it shares with other units.</summary>
/// <remarks>It is stored as one of the trial's conditions, such as <c>unit_7 = "disc 3"</c>.</remarks>
/// <param name="Index">Which of the unit's image patches it is, from 0.</param>
/// <param name="IsDisc">Whether the equivalent disc is shown in place of the image patch.</param>
internal sealed record ImagePatchShowing(int Index, bool IsDisc)
{
    private const string ImageWord = "image";
    private const string DiscWord = "disc";

    /// <summary>Reads back what a unit was shown; null if the trial was for other units.</summary>
    public static ImagePatchShowing? Of(Trial trial, int unit)
    {
        if (trial.TextCondition(KeyOf(unit)) is not { } label)
            return null;

        var words = label.Split(' ');
        return new ImagePatchShowing(Index: int.Parse(words[1]), IsDisc: words[0] == DiscWord);
    }

    /// <summary>A copy of the stimulus with the condition that says that the unit is shown this.</summary>
    public Stimulus Label(Stimulus stimulus, int unit)
    {
        var kind = IsDisc ? DiscWord : ImageWord;
        return stimulus.Labelled(KeyOf(unit), $"{kind} {Index}");
    }

    private static string KeyOf(int unit) => $"unit_{unit}";
}
