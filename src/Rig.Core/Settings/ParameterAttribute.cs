namespace Rig.Core.Settings;

/// <summary>Makes a property a key of rig files, plans, <c>--set</c> and the console's forms.</summary>
/// <remarks>
/// <para>
/// The key is the property's name in snake_case, and its unit is the name's ending: <c>CheckUm</c> is <c>check_um</c>,
/// in µm. <see cref="Parameter.Unit"/> lists the endings. The property must be public and have an <c>init</c> or
/// <c>set</c> accessor. Its initial value is the default, and a <c>required</c> property's key must be written.
/// </para>
/// <para>
/// The property's type may be <see cref="double"/>, <see cref="int"/>, <see cref="long"/>, <see cref="bool"/>,
/// <see cref="string"/>, an enum, <see cref="PointUm"/>, another settings record or a <see cref="SettingTable"/>. It
/// may also be nullable, or an array or <see cref="IReadOnlyList{T}"/> of one of these.
/// </para>
/// </remarks>
/// <example>
/// <code>
/// [Parameter("Side of one check.", min: 1, max: 5000)]
/// public double CheckUm { get; init; } = 30;
/// </code>
/// </example>
/// <param name="description">A sentence that tells a user what the key means. It need not give the unit.</param>
/// <param name="min">The smallest number allowed, in the key's unit. In a list it applies to each item.</param>
/// <param name="max">The largest number allowed, in the key's unit. In a list it applies to each item.</param>
[AttributeUsage(AttributeTargets.Property | AttributeTargets.Field)]
public sealed class ParameterAttribute(
    string description,
    double min = double.NegativeInfinity,
    double max = double.PositiveInfinity
) : Attribute
{
    /// <summary>What the key means, as shown in lists, in forms and when a required key is missing.</summary>
    public string Description { get; } = description;

    /// <summary>The smallest number allowed; negative infinity if any finite number will do.</summary>
    public double Min { get; } = min;

    /// <summary>The largest number allowed; positive infinity if any finite number will do.</summary>
    public double Max { get; } = max;

    /// <summary>
    /// Whether the text names a file or folder that must exist. A relative path starts from the folder of the file in
    /// which it is written, and the property receives the full path.
    /// </summary>
    public bool IsPath { get; init; }

    /// <summary>
    /// Whether a path may name something that does not exist yet. It matters only with <see cref="IsPath"/>.
    /// </summary>
    public bool MayBeMissing { get; init; }
}
