using System.Text.RegularExpressions;

namespace Rig.Experiments.Calibration;

/// <summary>Reads what a person types from a light meter, such as <c>12.5</c> or <c>12,5 nW</c>.</summary>
internal static partial class MeterReading
{
    /// <summary>
    /// The number, or null if the text is not one. An SI prefix is applied, since meters change their range.
    /// </summary>
    public static double? Parse(string text)
    {
        var match = NumberAndUnit().Match(text);
        if (!match.Success || ThousandsOrDecimals().IsMatch(text))
            return null;

        var number = double.Parse(match.Groups["number"].Value.Replace(',', '.'));
        return number / Math.Pow(10, DecadesBelowOne(match.Groups["unit"].Value));
    }

    /// <summary>Only a current, a power or a voltage has a prefix; the m of "m²" is not one.</summary>
    private static int DecadesBelowOne(string unit)
    {
        if (unit.Length < 2 || unit[1] is not ('A' or 'W' or 'V'))
            return 0;

        // The micro sign and the Greek letter look alike, and are different characters.
        return unit[0] switch
        {
            'p' => 12,
            'n' => 9,
            'u' or 'µ' or 'μ' => 6,
            'm' => 3,
            _ => 0,
        };
    }

    /// <summary>A number with a decimal point or comma and perhaps an exponent, and then perhaps a unit.</summary>
    [GeneratedRegex(
        @"^(?<number>[-+]?(?:[0-9]+[.,]?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]{1,2})?)\s*(?<unit>\p{L}[\p{L}/²^2]*)?$"
    )]
    private static partial Regex NumberAndUnit();

    /// <summary>Such as "1,234", which may be over a thousand or just over one.</summary>
    [GeneratedRegex(@"^[-+]?[1-9][0-9]{0,2},[0-9]{3}(?![0-9])")]
    private static partial Regex ThousandsOrDecimals();
}
