using Rig.Stimuli.Calibration;

namespace Rig.Experiments;

public sealed partial class Experiment
{
    private volatile LightPath lightPath;

    /// <summary>The filters in place, stored with epochs from the next one on. Rig moves no filter: this says what the operator has done.</summary>
    public IReadOnlyList<string> Filters
    {
        get => lightPath.Filters;
        set => lightPath = lightPath.With(value, Place);
    }

    /// <summary>The background in mW/m² and R*/s; null on a rig with no light calibration.</summary>
    public LightLevel? Light => lightPath.Full?.Times(Background);

    /// <summary>Sets the background as a share of full light, and warns if it suits the display poorly.</summary>
    public void SetBackground(double share)
    {
        foreach (var warning in lightPath.Check(share, Place))
            Warn(warning);
        Background = share;
    }

    /// <summary>Sets the background in isomerisations a second, as in <c>rig.SetBackground(1000, "rod")</c>.</summary>
    public void SetBackground(double rstarPerS, string photoreceptor) =>
        SetBackground(lightPath.ShareFor(photoreceptor, rstarPerS, Place));
}
