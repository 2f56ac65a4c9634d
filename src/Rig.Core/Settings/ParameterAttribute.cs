namespace Rig.Core.Settings;

/// <summary>
/// Makes a property a key of rig files, plans, <c>--set</c> and forms. The key is the property's name in snake_case,
/// and its unit is the name's last word: <c>CheckUm</c> is <c>check_um</c>, in µm.
/// </summary>
[AttributeUsage(AttributeTargets.Property)]
public sealed class ParameterAttribute(
    string description,
    double min = double.NegativeInfinity,
    double max = double.PositiveInfinity
) : Attribute
{
    public string Description { get; } = description;

    public double Min { get; } = min;

    public double Max { get; } = max;

    /// <summary>The value names a file or folder that must exist, relative to the file in which it is written.</summary>
    public bool IsPath { get; init; }
}
