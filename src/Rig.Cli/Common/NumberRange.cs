using Rig.Core;

namespace Rig.Cli.Commands;

/// <summary>The values that a number on the command line may take.</summary>
/// <param name="Min">The lowest value that is allowed.</param>
/// <param name="Max">The highest value that is allowed.</param>
internal readonly record struct NumberRange(double Min, double Max)
{
    /// <summary>Whether a value is allowed. NaN never is.</summary>
    public bool Contains(double value) => value >= Min && value <= Max;

    /// <summary>Gives back a value that is allowed, and refuses any other.</summary>
    /// <param name="value">The number; null for text that was not a number.</param>
    /// <param name="place">The flag that the error names.</param>
    public double Require(double? value, string place)
    {
        if (value is null || !Contains(value.Value))
            throw new InputException(place, $"it must be a number {this}");
        return value.Value;
    }

    /// <summary>The range in words, such as "from 1 to 600", for use in a message.</summary>
    public override string ToString() => $"from {Min} to {Max}";
}
