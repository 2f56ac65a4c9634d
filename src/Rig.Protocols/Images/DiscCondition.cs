using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Analyses;

/// <summary>Writes and reads the condition that says whether a trial shows an image or its equivalent disc.</summary>
internal static class DiscCondition
{
    /// <summary>The name under which the condition is stored.</summary>
    public const string Key = "shown";

    private const string ImageValue = "image";
    private const string DiscValue = "disc";

    /// <summary>Marks a stimulus as the one with spatial detail.</summary>
    public static Stimulus LabelledAsImage(this Stimulus stimulus) => stimulus.Labelled(Key, ImageValue);

    /// <summary>Marks a stimulus as the uniform disc.</summary>
    public static Stimulus LabelledAsDisc(this Stimulus stimulus) => stimulus.Labelled(Key, DiscValue);

    /// <summary>Whether the trial's stimulus was marked with <see cref="LabelledAsImage"/>.</summary>
    public static bool ShowsImage(Trial trial) => trial.TextCondition(Key) == ImageValue;

    /// <summary>Whether the trial is the disc, which is any that does not show the image.</summary>
    public static bool ShowsDisc(Trial trial) => !ShowsImage(trial);

    /// <summary>A unit's response to each flash, in spikes or pC, with images and discs apart.</summary>
    public static (double[] Image, double[] Disc) FlashResponses(IEnumerable<Trial> trials, int unit)
    {
        var imageResponses = trials.Where(ShowsImage).Select(trial => trial.FlashResponse(unit));
        var discResponses = trials.Where(ShowsDisc).Select(trial => trial.FlashResponse(unit));
        return ([.. imageResponses], [.. discResponses]);
    }
}
