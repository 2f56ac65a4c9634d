namespace Rig.Core;

/// <summary>
/// Something that a user gave to Rig is wrong. The command line prints <c>place: cause</c> and exits with status 2.
/// </summary>
/// <param name="place">Where the mistake is: a file, <c>file:line</c> or a flag.</param>
/// <param name="cause">What is wrong and, where known, what would be right. It starts in lower case.</param>
/// <param name="inner">The error that revealed the mistake, if there was one.</param>
public sealed class InputException(string place, string cause, Exception? inner = null)
    : Exception($"{place}: {cause}", inner)
{
    /// <summary>Where the mistake is, such as <c>my-rig.toml:12</c>.</summary>
    public string Place { get; } = place;

    /// <summary>The message without its place, such as <c>'width_px' is given twice</c>.</summary>
    public string Cause { get; } = cause;
}
