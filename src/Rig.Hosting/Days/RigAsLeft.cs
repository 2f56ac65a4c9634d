using Rig.Experiments.Days;
using Rig.Recordings.Days;
using Rig.Recordings.Log;

namespace Rig.Hosting;

/// <summary>
/// How a day left its rig, so that the rig can be opened again without the retina or a cell noticing.
/// </summary>
public static class RigAsLeft
{
    /// <summary>The rig file, with the day's background and filters in place of its own.</summary>
    public static RigFile AsLeftBy(this RigFile file, LiveDay day)
    {
        if (day.State.Light is not { } light)
            return file;

        var rig = file.Description;
        var resumed = rig with
        {
            Display = rig.Display with { Background = light.Background },
            Light = rig.Light is null ? null : rig.Light with { Filters = light.Filters },
        };
        return file with { Description = resumed };
    }

    /// <summary>The options, with the modes and holding values that the day's amplifiers last had.</summary>
    public static DeviceOptions AsLeftBy(this DeviceOptions options, LiveDay day) =>
        options with
        {
            Amplifiers = [.. day.State.Amplifiers.Values.Select(StateOf)],
        };

    /// <summary>Units, channels and gains are the rig file's, so they are left blank.</summary>
    private static AmplifierState StateOf(AmplifierChanged left) =>
        new(Unit: -1, left.Name, Channel: -1, left.Mode, InputPerVolt: double.NaN, left.Holding);
}
