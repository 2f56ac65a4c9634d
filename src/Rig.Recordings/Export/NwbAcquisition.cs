using PureHDF;
using Rig.Core.Devices;
using Rig.Core.Rigs;
using Rig.Recordings.Log;
using Rig.Recordings.Raw;
using static Rig.Recordings.Export.NwbObjects;

namespace Rig.Recordings.Export;

/// <summary>A recording's samples, and the electrodes that they come from.</summary>
/// <param name="general">The file's group of that name, which gets the electrodes.</param>
internal sealed class NwbAcquisition(Recording recording, H5Group general, NwbCopies copies)
{
    private const string Device = "/general/devices/rig";

    private readonly H5Group acquisition = [];

    private SourceLayout Layout => recording.Metadata.Acquisition;

    /// <summary>A series of an amplifier, whose data are steps of <paramref name="perStep"/> mV or pA.</summary>
    public static H5Group PatchSeries(
        string type,
        string description,
        AmplifierState state,
        H5Dataset data,
        double perStep,
        bool isCurrent
    )
    {
        var series = Series(
            type,
            description,
            data,
            perStep * (isCurrent ? 1e-12 : 1e-3),
            isCurrent ? "amperes" : "volts"
        );
        series["electrode"] = new H5SoftLink($"/general/intracellular_ephys/amplifier_{state.Unit}");
        series["gain"] = new H5Dataset(1 / (state.InputPerVolt * (state.Mode!.Value.ClampsVoltage() ? 1e-12 : 1e-3)));
        return series.With("stimulus_description", "See the trials, and the commands under stimulus.");
    }

    public H5Group Build()
    {
        var amplifiers = recording.All<AmplifierState>().GroupBy(state => state.Unit).ToList();
        if (amplifiers.Count > 0)
            general["intracellular_ephys"] = new H5Group();
        amplifiers.ForEach(states => AddAmplifier([.. states]));
        if (recording.SampleCount == 0)
            return acquisition;
        if (Layout.ElectrodePositions.Count > 0)
            AddArray();
        foreach (var (index, channel) in Layout.Channels.Index().Skip(Layout.ElectrodePositions.Count))
        {
            acquisition[$"input_{index}"] = Series(
                    "TimeSeries",
                    channel.Name,
                    Samples(index, 0, recording.SampleCount),
                    channel.UnitsPerStep,
                    channel.Units
                )
                .Sampled(0, Layout.SampleRateHz);
        }
        return acquisition;
    }

    private void AddArray()
    {
        var places = Layout.ElectrodePositions;
        var group = new H5Group { ["device"] = new H5SoftLink(Device) }
            .Typed("ElectrodeGroup", "The array.")
            .With("location", "retina");
        var table = Table(
            "DynamicTable",
            "The array's electrodes.",
            Enumerable.Range(0, places.Count),
            [
                new("location", "The tissue.", places.Select(_ => "retina").ToArray()),
                new("group", "The array.", places.Select(_ => new H5ObjectReference(group)).ToArray()),
                new("group_name", "The array's name.", places.Select(_ => "array").ToArray()),
                new("rel_x", "In um.", places.Select(place => place.X).ToArray()),
                new("rel_y", "In um.", places.Select(place => place.Y).ToArray()),
            ]
        );
        general["extracellular_ephys"] = new H5Group { ["array"] = group, ["electrodes"] = table };
        var voltages = copies.Add<short>([recording.SampleCount, places.Count], (row, steps) =>
            RawReader.Read(recording.Files, Layout.Channels.Count, 0, places.Count, row, steps)
        );
        var series = Series(
            "ElectricalSeries",
            "Raw voltages.",
            voltages,
            1e-6 * Layout.Channels[0].UnitsPerStep,
            "volts"
        );
        series["electrodes"] = new H5Dataset(Enumerable.Range(0, places.Count).ToArray())
            .Typed("DynamicTableRegion", "All electrodes.")
            .With("table", new H5ObjectReference(table));
        acquisition["electrodes"] = series.Sampled(0, Layout.SampleRateHz);
    }

    /// <summary>A series for each stretch with one mode and holding value.</summary>
    private void AddAmplifier(List<AmplifierState> states)
    {
        var (name, rows) = ($"amplifier_{states[0].Unit}", recording.SampleCount);
        ((H5Group)general["intracellular_ephys"])[name] = new H5Group
        {
            ["description"] = Text(states[0].Name),
            ["device"] = new H5SoftLink(Device),
        }.Typed("IntracellularElectrode");
        long Row(int index) =>
            index == 0 ? 0
            : index == states.Count ? rows
            : Math.Clamp(states[index].Sample - recording.FirstSample, 0, rows);
        foreach (var (index, state) in states.Index())
        {
            if (state.Mode is not { } mode || Row(index + 1) <= Row(index))
                continue;
            var clampsVoltage = mode.ClampsVoltage();
            acquisition[$"{name}_{index}"] = PatchSeries(
                    clampsVoltage ? "VoltageClampSeries" : "CurrentClampSeries",
                    $"{Core.Settings.Parameter.Format(mode)}, holding {state.Holding} {(clampsVoltage ? "mV" : "pA")}",
                    state,
                    Samples(state.Channel, Row(index), Row(index + 1)),
                    state.InputPerVolt * Layout.Channels[state.Channel].UnitsPerStep,
                    isCurrent: clampsVoltage
                )
                .Sampled(Row(index) / Layout.SampleRateHz, Layout.SampleRateHz);
        }
    }

    private H5Dataset Samples(int channel, long fromRow, long toRow) =>
        copies.Add<short>([toRow - fromRow], (row, steps) =>
            RawReader.Read(recording.Files, Layout.Channels.Count, channel, 1, fromRow + row, steps)
        );
}
