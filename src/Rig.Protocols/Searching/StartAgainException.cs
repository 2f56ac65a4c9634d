namespace Rig.Experiments.Searches;

/// <summary>Ends one attempt of a <see cref="Search"/>, whose trials no longer count.</summary>
internal sealed class StartAgainException : Exception;
