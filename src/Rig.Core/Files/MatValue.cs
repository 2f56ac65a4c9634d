namespace Rig.Core.Files;

/// <summary>A MATLAB array. Its elements are in MATLAB's order, with the first index running fastest.</summary>
/// <param name="Shape">The length of each dimension, as MATLAB's <c>size</c> gives it.</param>
public abstract record MatValue(IReadOnlyList<int> Shape);

/// <summary>An array of real numbers or logicals, of any MATLAB class.</summary>
/// <param name="Shape">The length of each dimension; a single number is 1 × 1.</param>
/// <param name="Values">The elements as doubles, column by column.</param>
public sealed record MatNumbers(IReadOnlyList<int> Shape, double[] Values) : MatValue(Shape);

/// <summary>A MATLAB character array.</summary>
/// <param name="Shape">The length of each dimension; one line of n characters is 1 × n.</param>
/// <param name="Text">The characters column by column, so the rows of a matrix are interleaved.</param>
public sealed record MatText(IReadOnlyList<int> Shape, string Text) : MatValue(Shape);

/// <summary>A MATLAB cell array, each of whose elements is another array.</summary>
/// <param name="Shape">The length of each dimension.</param>
/// <param name="Cells">The content of each element, column by column.</param>
public sealed record MatCells(IReadOnlyList<int> Shape, IReadOnlyList<MatValue> Cells) : MatValue(Shape);

/// <summary>An array of MATLAB structs, which all have the same fields.</summary>
/// <param name="Shape">The length of each dimension; a single struct is 1 × 1.</param>
/// <param name="Items">Each struct's fields by name, column by column.</param>
public sealed record MatStructs(IReadOnlyList<int> Shape, IReadOnlyList<IReadOnlyDictionary<string, MatValue>> Items)
    : MatValue(Shape);

/// <summary>A complex or sparse array, an object or a function handle, whose content is not read.</summary>
/// <param name="Shape">The length of each dimension; 1 × 1 if the file does not say.</param>
public sealed record MatUnread(IReadOnlyList<int> Shape) : MatValue(Shape);
