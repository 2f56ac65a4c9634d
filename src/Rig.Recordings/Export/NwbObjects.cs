using PureHDF;

namespace Rig.Recordings.Export;

/// <summary>NWB's building blocks as HDF5 objects.</summary>
internal static class NwbObjects
{
    private const string Common = "hdmf-common";

    public static T Typed<T>(this T item, string type, string? description = null)
        where T : H5Object
    {
        item.With("neurodata_type", type)
            .With("object_id", $"{Guid.NewGuid()}")
            .With(
                "namespace",
                type is "DynamicTable" or "VectorData" or "VectorIndex" or "ElementIdentifiers" or "DynamicTableRegion"
                    ? Common
                    : "core"
            );
        return description is null ? item : item.With("description", description);
    }

    // PureHDF takes one instance used twice for one object with two names, so each text gets a copy of its own.
    public static T With<T>(this T item, string name, object value)
        where T : H5Object
    {
        item.Attributes[name] = value is string text ? new H5Attribute(new string(text)) : value;
        return item;
    }

    public static H5Dataset Text(string text) => new(new string(text));

    public static H5Group Table(string type, string description, IEnumerable<int> ids, IReadOnlyList<Column> columns)
    {
        var table = new H5Group { ["id"] = new H5Dataset(ids.ToArray()).Typed("ElementIdentifiers") }.Typed(
            type,
            description
        );
        foreach (var column in columns)
            table[column.Name] = new H5Dataset(column.Values).Typed("VectorData", column.Description);
        return table.With("colnames", columns.Select(column => column.Name).ToArray());
    }

    public static H5Group Series(string type, string description, H5Dataset data, double conversion, string unit) =>
        new H5Group
        {
            ["data"] = data.With("conversion", conversion)
                .With("offset", 0.0)
                .With("resolution", -1.0)
                .With("unit", unit),
        }
            .Typed(type, description)
            .With("comments", "no comments");

    public static H5Group Sampled(this H5Group series, double startSeconds, double rateHz)
    {
        series["starting_time"] = new H5Dataset(startSeconds).With("rate", rateHz).With("unit", "seconds");
        return series;
    }
}
