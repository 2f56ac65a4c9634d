namespace Rig.Core.Files;

/// <summary>Builds the arrays of a MAT-file from its data elements.</summary>
/// <remarks>
/// An array is one element that holds several more, in this order: flags that give its class, its shape, its name and
/// its content. The content of a cell array or a struct is a series of further arrays, which are read by recursion.
/// </remarks>
/// <param name="elements">Reads the file's elements, and keeps count of the memory that they take.</param>
/// <param name="path">The file's name in messages.</param>
internal sealed class MatArrayReader(MatElementReader elements, string path)
{
    private const int FlagsBytes = 2 * MatElementReader.WordBytes;
    private const int ClassMask = 0xFF;
    private const int ComplexFlag = 0x800;

    /// <summary>The MATLAB classes that matter here. The numbers are those of MathWorks' "MAT-File Format".</summary>
    private enum ArrayClass
    {
        Cell = 1,
        Struct = 2,
        Char = 4,
        FirstNumeric = 6,
        LastNumeric = 15,
        Opaque = 17,
    }

    /// <summary>Reads every variable from the bytes that follow the file's header.</summary>
    public Dictionary<string, MatValue> ReadVariables(ReadOnlySpan<byte> remaining)
    {
        Dictionary<string, MatValue> variables = [];
        while (!remaining.IsEmpty)
        {
            var element = elements.Next(ref remaining);
            if (element.Type == MatElementType.Compressed)
                element = elements.Decompress(element);

            var variable = ReadArray(element, depth: 0);
            variables[variable.Name] = variable.Value;
        }
        return variables;
    }

    private NamedArray ReadArray(MatElement element, int depth)
    {
        elements.Require(element.Type == MatElementType.Array, "an array is missing");
        if (depth > MatFile.LimitNesting)
        {
            throw new InputException(
                path,
                $"cells and structs are nested more than {MatFile.LimitNesting} deep, which is the limit"
            );
        }
        elements.Reserve(MatElementReader.BytesPerObject);

        // An element with no body stands for MATLAB's [].
        var remaining = element.Body;
        if (remaining.IsEmpty)
            return new NamedArray(Name: "", new MatNumbers(Shape: [0, 0], Values: []));

        var flagBytes = elements.Next(ref remaining).Body;
        elements.Require(flagBytes.Length == FlagsBytes, "an array has no class");
        var flags = elements.ReadWord(flagBytes);
        var arrayClass = (ArrayClass)(flags & ClassMask);
        var isComplex = (flags & ComplexFlag) != 0;

        // An opaque object, such as a MATLAB string or table, has no element for its shape.
        int[] shape = arrayClass == ArrayClass.Opaque ? [1, 1] : ReadShape(elements.Next(ref remaining));
        var name = elements.ReadName(elements.Next(ref remaining).Body);

        MatValue value = arrayClass switch
        {
            ArrayClass.Cell => ReadCells(remaining, shape, depth),
            ArrayClass.Struct => ReadStructs(remaining, shape, depth),
            ArrayClass.Char => ReadText(remaining, shape),
            >= ArrayClass.FirstNumeric and <= ArrayClass.LastNumeric when !isComplex => ReadNumbers(remaining, shape),
            _ => new MatUnread(shape),
        };
        return new NamedArray(name, value);
    }

    private int[] ReadShape(MatElement element)
    {
        var shape = Array.ConvertAll(elements.ReadNumbers(element), length => (int)length);
        elements.Require(shape.All(length => length >= 0), "an array has a negative size");
        return shape;
    }

    private MatNumbers ReadNumbers(ReadOnlySpan<byte> content, int[] shape)
    {
        // MATLAB stores numbers in the narrowest type that holds them, whatever the array's class.
        var values = elements.ReadNumbers(elements.Next(ref content));
        elements.Require(values.Length == CountItems(shape), "an array's values do not fill its shape");
        return new MatNumbers(shape, values);
    }

    private MatText ReadText(ReadOnlySpan<byte> content, int[] shape)
    {
        if (CountItems(shape) == 0)
            return new MatText(shape, Text: "");

        var element = elements.Next(ref content);
        return new MatText(shape, elements.ReadText(element));
    }

    private MatCells ReadCells(ReadOnlySpan<byte> content, int[] shape, int depth)
    {
        var count = CountItems(shape);
        List<MatValue> cells = [];
        while (cells.Count < count)
        {
            var element = elements.Next(ref content);
            cells.Add(ReadArray(element, depth + 1).Value);
        }
        return new MatCells(shape, cells);
    }

    private MatStructs ReadStructs(ReadOnlySpan<byte> content, int[] shape, int depth)
    {
        var fieldNames = ReadFieldNames(ref content);

        // Structs with no fields take no room in the file, so only the budget limits their number.
        var count = CountItems(shape);
        elements.Reserve(count * MatElementReader.BytesPerObject);

        List<IReadOnlyDictionary<string, MatValue>> structs = [];
        while (structs.Count < count)
        {
            Dictionary<string, MatValue> fields = [];
            foreach (var fieldName in fieldNames)
            {
                var element = elements.Next(ref content);
                fields[fieldName] = ReadArray(element, depth + 1).Value;
            }
            structs.Add(fields);
        }
        return new MatStructs(shape, structs);
    }

    /// <summary>Reads two elements: the length to which each name is padded, and then all the names.</summary>
    private List<string> ReadFieldNames(ref ReadOnlySpan<byte> content)
    {
        var lengthBytes = elements.Next(ref content).Body;
        elements.Require(lengthBytes.Length == MatElementReader.WordBytes, "a struct has no field names");
        var paddedLength = (int)elements.ReadWord(lengthBytes);

        List<string> names = [];
        var unread = elements.Next(ref content).Body;
        while (!unread.IsEmpty)
        {
            elements.Require(paddedLength > 0 && paddedLength <= unread.Length, "a struct's field names are cut short");
            names.Add(elements.ReadName(unread[..paddedLength]));
            unread = unread[paddedLength..];
        }
        return names;
    }

    /// <summary>The product of the lengths, as a double so that a damaged shape cannot wrap round.</summary>
    private static double CountItems(int[] shape) => shape.Aggregate(1.0, (product, length) => product * length);

    /// <summary>An array and its name, which is empty unless the array is a variable.</summary>
    private readonly record struct NamedArray(string Name, MatValue Value);
}
