namespace Rig.Core.Settings;

/// <summary>A settings record with rules that a range cannot state, such as those that span several keys.</summary>
/// <remarks>
/// <see cref="SettingsBinder"/> asks for the problems once every property has been set and has passed its own range. It
/// reports the first as an <see cref="InputException"/>, and asks for no more.
/// </remarks>
/// <example>
/// <code>
/// public IEnumerable&lt;(string Property, string Cause)&gt; Problems()
/// {
///     if (LowCutHz >= HighCutHz)
///         yield return (nameof(LowCutHz), "low_cut_hz must be below high_cut_hz");
/// }
/// </code>
/// </example>
public interface ICheckedSettings
{
    /// <summary>Lists the rules that these settings break. It must not touch a device.</summary>
    /// <returns>
    /// Nothing if all is well. Otherwise, for each broken rule, the C# name of the property whose line should be blamed
    /// and the cause. The cause is printed after <c>file:line:</c>, so it starts in lower case. If the property's key
    /// was not written, the table's own line is blamed.
    /// </returns>
    IEnumerable<(string Property, string Cause)> Problems();
}
