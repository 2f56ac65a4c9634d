namespace Rig.Core.Files;

/// <summary>A MATLAB array. Elements are in MATLAB's order, with the first index running fastest.</summary>
public abstract record MatValue(IReadOnlyList<int> Shape);

/// <summary>Real numbers or logicals of any class.</summary>
public sealed record MatNumbers(IReadOnlyList<int> Shape, double[] Values) : MatValue(Shape);

public sealed record MatText(IReadOnlyList<int> Shape, string Text) : MatValue(Shape);

public sealed record MatCells(IReadOnlyList<int> Shape, IReadOnlyList<MatValue> Cells) : MatValue(Shape);

public sealed record MatStructs(IReadOnlyList<int> Shape, IReadOnlyList<IReadOnlyDictionary<string, MatValue>> Items)
    : MatValue(Shape);

/// <summary>A complex or sparse array, an object or a function handle, whose content is not read.</summary>
public sealed record MatUnread(IReadOnlyList<int> Shape) : MatValue(Shape);
