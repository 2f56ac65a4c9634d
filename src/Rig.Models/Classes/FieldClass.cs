namespace Rig.Models.Classes;

/// <summary>The class that one cell was put in, and the two features by which it was sorted.</summary>
/// <param name="Class">The class's number. Classes count from 0, in rising order of their mean diameter.</param>
/// <param name="DiameterUm">The diameter of the cell's receptive field, in µm.</param>
/// <param name="Kinetics">
/// The score of the cell's time course on the first principal component of all the time courses. Slower cells have
/// larger scores.
/// </param>
public sealed record FieldClass(int Class, double DiameterUm, double Kinetics);
