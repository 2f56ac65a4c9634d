using Rig.Core.Rigs;
using Rig.Recordings.Days;
using Rig.Recordings.Log;

namespace Rig.Experiments.Days;

/// <summary>
/// How a day left its rig, so that the rig can be opened again without the retina or a cell noticing.
/// </summary>
public static class RigAsLeft
{
    /// <summary>The rig file's description, with the day's background and filters in place of its own.</summary>
    public static RigDescription WithLightOf(this RigDescription rig, DayState day)
    {
        if (day.Light is not { } light)
            return rig;

        return rig with
        {
            Display = rig.Display with { Background = light.Background },
            Light = rig.Light is null ? null : rig.Light with { Filters = light.Filters },
        };
    }

    /// <summary>
    /// The name, mode and holding value of each amplifier. Channels and gains are left to the rig file.
    /// </summary>
    public static IReadOnlyList<AmplifierState> AmplifierStates(this DayState day)
    {
        static AmplifierState StateOf(AmplifierChanged left) =>
            new(Unit: -1, left.Name, Channel: -1, left.Mode, InputPerVolt: double.NaN, left.Holding);

        return [.. day.Amplifiers.Values.Select(StateOf)];
    }
}
