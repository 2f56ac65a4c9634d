namespace Rig.Signals.Photodiode;

/// <summary>
/// The marker's symbols on a refresh and on the two before it. A symbol is the number of one of the marker's light
/// levels, counted from 0 for the darkest.
/// </summary>
/// <param name="Current">The symbol on this refresh.</param>
/// <param name="Previous">The symbol one refresh ago.</param>
/// <param name="BeforePrevious">The symbol two refreshes ago.</param>
internal readonly record struct SymbolHistory(byte Current, byte Previous, byte BeforePrevious)
{
    /// <summary>The history one refresh later, when the marker shows this symbol.</summary>
    public SymbolHistory FollowedBy(byte next) => new(Current: next, Previous: Current, BeforePrevious: Previous);
}
