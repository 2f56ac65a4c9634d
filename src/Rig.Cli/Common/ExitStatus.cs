namespace Rig.Cli;

/// <summary>What the <c>rig</c> command returns to whoever ran it.</summary>
internal static class ExitStatus
{
    /// <summary>It did what was asked.</summary>
    public const int Done = 0;

    /// <summary>A device or the disk failed, or the operator stopped it.</summary>
    public const int Failed = 1;

    /// <summary>An argument or a file has a mistake in it.</summary>
    public const int BadInput = 2;
}
