namespace Rig.Experiments.Searches;

/// <summary>A stretch of one axis of the retina.</summary>
/// <param name="FromUm">Its lower end.</param>
/// <param name="ToUm">Its upper end, which is not below the lower.</param>
internal readonly record struct Stretch(double FromUm, double ToUm)
{
    /// <summary>The distance between its ends.</summary>
    public double LengthUm => ToUm - FromUm;

    /// <summary>The stretch that reaches equally far to both sides of a place.</summary>
    public static Stretch Around(double middleUm, double reachUm) => new(middleUm - reachUm, middleUm + reachUm);

    /// <summary>The nearest place that lies within it.</summary>
    public double Clamp(double placeUm) => Math.Clamp(placeUm, FromUm, ToUm);

    /// <summary>The distance from a place within it to its nearer end.</summary>
    public double RoomAround(double placeUm) => Math.Min(placeUm - FromUm, ToUm - placeUm);

    /// <summary>The part of it that lies within another, which may have no length.</summary>
    public Stretch Within(Stretch other) => new(other.Clamp(FromUm), other.Clamp(ToUm));
}
