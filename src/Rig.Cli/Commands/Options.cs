using System.CommandLine;
using Rig.Cli.Wiring;

namespace Rig.Cli.Commands;

/// <summary>Arguments and flags that mean the same in every command.</summary>
internal static class Options
{
    public static Argument<string> What() =>
        new("what") { Description = "A plan (.toml), a script (.csx) or a protocol's name." };

    public static Argument<string> Recording() => new("dir") { Description = "A recording's folder." };

    public static Option<string> Rig(bool required = true) =>
        new("--rig") { Description = "A rig file, or the name of a shipped rig.", Required = required };

    public static Option<string> Out(string description, bool required = true) =>
        new("--out") { Description = description, Required = required };

    public static Option<string[]> Set() =>
        new("--set") { Description = "Sets a parameter, as key=value. May be repeated.", HelpName = "key=value" };

    public static Option<long?> Seed() =>
        new("--seed") { Description = "Fixes shuffles and noise; on a virtual rig it also draws the retina." };

    public static Option<bool> AllowNoVsync() =>
        new("--allow-no-vsync")
        {
            Description = "Goes on with a real display that has no working vsync; the recording says so.",
        };

    public static Option<bool> Json() => new("--json") { Description = "Prints one JSON document and nothing else." };

    public static Option<RendererKind?> Renderer() =>
        new("--renderer")
        {
            Description = "By default gl, or reference where there is no OpenGL.",
            HelpName = "gl|reference",
        };
}
