using System.CommandLine;
using Rig.Hosting;

namespace Rig.Cli.Commands;

/// <summary>Arguments and flags that mean the same in every command.</summary>
internal static class Options
{
    /// <summary>What to run or check.</summary>
    public static Argument<string> What() =>
        new("what") { Description = "A plan (.toml), a script (.csx) or a protocol's name." };

    /// <summary><c>--rig</c>, which <see cref="RigFile.Load"/> takes.</summary>
    public static Option<string> Rig(bool required = true) =>
        new("--rig") { Description = "A rig file, or the name of a shipped rig.", Required = required };

    /// <summary><c>--lab</c>, which <see cref="Terminal.OpenLab"/> takes.</summary>
    public static Option<string> Lab() =>
        new("--lab") { Description = "The lab's folder, with its rigs, stimuli and plug-ins; by default this one." };

    /// <summary><c>--out</c>, with this command's own description of what is written there.</summary>
    public static Option<string> Out(string description, bool required = true) =>
        new("--out") { Description = description, Required = required };

    /// <summary><c>--set</c>, which gives an empty list if it is left out.</summary>
    public static Option<string[]> Set() =>
        new("--set") { Description = "Sets a parameter, as key=value. May be repeated.", HelpName = "key=value" };

    /// <summary><c>--seed</c>; each command has its own default.</summary>
    public static Option<long?> Seed() =>
        new("--seed") { Description = "Fixes shuffles and noise; on a virtual rig it also draws the retina." };

    /// <summary><c>--allow-no-vsync</c>, for commands that open a real display.</summary>
    public static Option<bool> AllowNoVsync() =>
        new("--allow-no-vsync")
        {
            Description = "Goes on with a real display that has no working vsync; the recording says so.",
        };

    /// <summary><c>--json</c>, for commands whose result a program may read.</summary>
    public static Option<bool> Json() => new("--json") { Description = "Prints one JSON document and nothing else." };

    /// <summary><c>--renderer</c>, for commands that draw with no real display.</summary>
    public static Option<RendererKind?> Renderer() =>
        new("--renderer")
        {
            Description = "By default gl, or reference where there is no OpenGL.",
            HelpName = "gl|reference",
        };
}
