using MessagePack;

namespace Rig.Recordings.Figures;

/// <summary>A grid of values, drawn as colours over a rectangle of a <see cref="Figure"/>.</summary>
/// <param name="Values">The grid row by row, with the bottom row first and each row from left to right.</param>
/// <param name="Columns">The number of values in each row.</param>
/// <param name="Left">The rectangle's left edge, in the unit of the x axis.</param>
/// <param name="Right">The rectangle's right edge, in the unit of the x axis.</param>
/// <param name="Bottom">The rectangle's lower edge, in the unit of the y axis.</param>
/// <param name="Top">The rectangle's upper edge, in the unit of the y axis.</param>
/// <param name="Diverging">Whether the colours run from blue to red about zero, and not from black to white.</param>
[MessagePackObject(keyAsPropertyName: true)]
public sealed record HeatMap(
    float[] Values,
    int Columns,
    double Left,
    double Right,
    double Bottom,
    double Top,
    bool Diverging
);
