using Rig.Recordings.Log;

namespace Rig.Recordings.Results;

/// <summary>The size of a cell's receptive field, or the median of a placement's, in one group.</summary>
/// <param name="DiameterUm">The diameter of the centre, in µm.</param>
/// <param name="Units">How many units have a field.</param>
/// <param name="Group">The group in which it was measured.</param>
/// <param name="Protocol">The protocol that measured it.</param>
public sealed record CellField(double DiameterUm, int Units, string Group, string Protocol)
{
    /// <summary>The key of the diameter in each model that has one.</summary>
    private static readonly Dictionary<string, string> KeyByModel = new()
    {
        [FitRecord.ReceptiveFieldModel] = "diameter_um",
        ["area-summation"] = "centre_diameter_um",
    };

    /// <summary>The latest good measurement in the first group that has one; null if there is none.</summary>
    /// <param name="fits">A cell's fits, oldest first.</param>
    public static CellField? Of(IReadOnlyList<CellFit> fits)
    {
        var fields = fits.Where(fit => DiameterOf(fit.Fit) is not null).ToList();
        if (fields.Count == 0)
            return null;

        // The first group is the cell before any drug.
        var group = fields[0].Fit.Group;
        var latest = fields.FindLast(fit => fit.Fit.Group == group)!;
        var alike = fields.Where(fit => fit.Fit.Group == group && fit.Kind == latest.Kind);
        var diameters = alike.Select(fit => DiameterOf(fit.Fit)!.Value).Order().ToList();
        var median = (diameters[(diameters.Count - 1) / 2] + diameters[diameters.Count / 2]) / 2;
        return new CellField(median, diameters.Count, group, latest.Setting.Protocol);
    }

    /// <summary>Such as "210 µm (control)", or "median 130 µm of 41 units".</summary>
    public override string ToString()
    {
        var size = Units == 1 ? $"{DiameterUm:0} µm" : $"median {DiameterUm:0} µm of {Units} units";
        return Group.Length > 0 ? $"{size} ({Group})" : size;
    }

    private static double? DiameterOf(FitRecord fit)
    {
        if (fit.Verdict != FitRecord.Good || !KeyByModel.TryGetValue(fit.Model, out var key))
            return null;
        return fit.Values.TryGetValue(key, out var diameterUm) ? diameterUm : null;
    }
}
