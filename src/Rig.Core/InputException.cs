namespace Rig.Core;

/// <summary>Something a user gave to Rig is wrong. The command line prints it and exits with status 2.</summary>
/// <param name="place">Where: a file, <c>file:line</c> or a flag.</param>
/// <param name="cause">What is wrong and, where known, what would be right.</param>
public sealed class InputException(string place, string cause, Exception? inner = null)
    : Exception($"{place}: {cause}", inner)
{
    public string Place { get; } = place;

    public string Cause { get; } = cause;
}
