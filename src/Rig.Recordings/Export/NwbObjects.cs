using PureHDF;

namespace Rig.Recordings.Export;

/// <summary>Makes the building blocks of an NWB file, such as tables and time series, as HDF5 objects.</summary>
/// <remarks>
/// PureHDF takes one string instance that is used twice to be one object with two names, and pynwb cannot read the
/// result. Every text therefore gets a copy of its own here.
/// </remarks>
internal static class NwbObjects
{
    /// <summary>The place in the file of the device that all electrodes link to.</summary>
    public const string DevicePath = "/general/devices/rig";

    // NWB's value for a resolution that is not known.
    private const double UnknownResolution = -1;

    // NWB takes these types from the schema hdmf-common, and all others from its own core schema.
    private static readonly string[] CommonTypes =
    [
        "DynamicTable",
        "DynamicTableRegion",
        "ElementIdentifiers",
        "VectorData",
        "VectorIndex",
    ];

    /// <summary>Marks a group or dataset as an instance of an NWB type, with a new id, and returns it.</summary>
    public static T WithType<T>(this T item, string type, string? description = null)
        where T : H5Object
    {
        item.WithAttribute("neurodata_type", type);
        item.WithAttribute("object_id", $"{Guid.NewGuid()}");
        item.WithAttribute("namespace", CommonTypes.Contains(type) ? "hdmf-common" : "core");
        if (description is not null)
            item.WithAttribute("description", description);
        return item;
    }

    /// <summary>Sets an attribute of a group or dataset, and returns the group or dataset.</summary>
    public static T WithAttribute<T>(this T item, string name, object value)
        where T : H5Object
    {
        item.Attributes[name] = value is string text ? new H5Attribute(new string(text)) : value;
        return item;
    }

    /// <summary>Makes a dataset that holds one text.</summary>
    public static H5Dataset Text(string text) => new(new string(text));

    /// <summary>Makes a table of an NWB type, such as <c>DynamicTable</c>, with one row for each id.</summary>
    public static H5Group Table(string type, string description, IEnumerable<int> ids, IReadOnlyList<Column> columns)
    {
        var table = new H5Group().WithType(type, description);
        table["id"] = new H5Dataset(ids.ToArray()).WithType("ElementIdentifiers");
        foreach (var column in columns)
            table[column.Name] = new H5Dataset(column.Values).WithType("VectorData", column.Description);

        var columnNames = columns.Select(column => column.Name).ToArray();
        return table.WithAttribute("colnames", columnNames);
    }

    /// <summary>
    /// Makes a time series. It still needs its times, from <see cref="WithRate"/> or <see cref="WithTimestamps"/>.
    /// </summary>
    /// <param name="type">The NWB type, such as <c>TimeSeries</c>.</param>
    /// <param name="description">What the series holds, for whoever reads the file.</param>
    /// <param name="data">The stored values, with time as the first dimension.</param>
    /// <param name="conversion">The factor that turns a stored value into <paramref name="unit"/>.</param>
    /// <param name="unit">The unit after conversion. The default is for numbers that have no single unit.</param>
    public static H5Group Series(
        string type,
        string description,
        H5Dataset data,
        double conversion = 1,
        string unit = "n/a"
    )
    {
        data.WithAttribute("conversion", conversion);
        data.WithAttribute("offset", 0.0);
        data.WithAttribute("resolution", UnknownResolution);
        data.WithAttribute("unit", unit);

        var series = new H5Group { ["data"] = data };
        return series.WithType(type, description).WithAttribute("comments", "no comments");
    }

    /// <summary>Gives a series evenly spaced times, and returns it.</summary>
    public static H5Group WithRate(this H5Group series, double startSeconds, double rateHz)
    {
        var startingTime = new H5Dataset(startSeconds);
        series["starting_time"] = startingTime.WithAttribute("rate", rateHz).WithAttribute("unit", "seconds");
        return series;
    }

    /// <summary>Gives a series a time for each of its rows, and returns it.</summary>
    public static H5Group WithTimestamps(this H5Group series, IEnumerable<double> seconds)
    {
        // NWB fixes the interval at 1.
        var timestamps = new H5Dataset(seconds.ToArray());
        series["timestamps"] = timestamps.WithAttribute("interval", 1).WithAttribute("unit", "seconds");
        return series;
    }
}
