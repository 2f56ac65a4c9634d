using PureHDF;
using Rig.Core.Devices;
using Rig.Recordings.Log;

namespace Rig.Recordings.Export;

/// <summary>Builds an NWB file's <c>acquisition</c> group from the raw samples, and describes the electrodes.</summary>
/// <param name="recording">The recording to export.</param>
/// <param name="general">The file's <c>general</c> group, to which the electrodes are added.</param>
/// <param name="datasets">Writes the samples later, once the file is open.</param>
internal sealed class NwbAcquisition(Recording recording, H5Group general, StreamedDatasets datasets)
{
    private const double VoltsPerMicrovolt = 1e-6;

    private readonly H5Group acquisition = [];

    private SourceLayout Source => recording.Metadata.Acquisition;

    private int ElectrodeCount => Source.ElectrodePositions.Count;

    /// <summary>Returns the group, with series for the amplifiers, the array and every other input.</summary>
    public H5Group Build()
    {
        AddAmplifiers();
        if (recording.SampleCount == 0)
            return acquisition;

        if (ElectrodeCount > 0)
            AddArray();
        for (var channel = ElectrodeCount; channel < Source.Channels.Count; channel++)
            AddInput(channel);
        return acquisition;
    }

    private void AddAmplifiers()
    {
        var statesByAmplifier = recording.All<AmplifierState>().GroupBy(state => state.Unit).ToList();
        if (statesByAmplifier.Count == 0)
            return;

        var electrodes = new H5Group();
        general["intracellular_ephys"] = electrodes;
        foreach (var states in statesByAmplifier)
        {
            var firstState = states.First();
            var electrode = new H5Group
            {
                ["description"] = NwbObjects.Text(firstState.Name),
                ["device"] = new H5SoftLink(NwbObjects.DevicePath),
            };
            electrodes[NwbPatchClamp.ElectrodeName(firstState)] = electrode.WithType("IntracellularElectrode");
            AddAmplifierSeries([.. states]);
        }
    }

    /// <summary>Adds a series for each stretch in which one amplifier kept its mode and holding value.</summary>
    private void AddAmplifierSeries(List<AmplifierState> states)
    {
        var rowCount = recording.SampleCount;
        long RowOf(AmplifierState state) => Math.Clamp(state.Sample - recording.FirstSample, 0, rowCount);

        for (var i = 0; i < states.Count; i++)
        {
            var state = states[i];
            var firstRow = i == 0 ? 0 : RowOf(state);
            var endRow = i == states.Count - 1 ? rowCount : RowOf(states[i + 1]);
            if (state.Mode is null || endRow <= firstRow)
                continue;

            var samples = StreamChannel(state.Channel, firstRow, endRow);
            var voltsPerStep = Source.Channels[state.Channel].UnitsPerStep;
            var series = NwbPatchClamp.ResponseSeries(state, samples, voltsPerStep);
            var startSeconds = firstRow / Source.SampleRateHz;
            var name = $"{NwbPatchClamp.ElectrodeName(state)}_{i}";
            acquisition[name] = series.WithRate(startSeconds, Source.SampleRateHz);
        }
    }

    private void AddArray()
    {
        var electrodeTable = AddElectrodeTable();

        var samples = datasets.Add<short>([recording.SampleCount, ElectrodeCount], ReadElectrodes);
        var voltsPerStep = VoltsPerMicrovolt * Source.Channels[0].UnitsPerStep;
        var series = NwbObjects.Series("ElectricalSeries", "Raw voltages.", samples, voltsPerStep, unit: "volts");

        var gains = Source
            .Channels.Take(ElectrodeCount)
            .Select(channel => (float)(channel.UnitsPerStep / Source.Channels[0].UnitsPerStep))
            .ToArray();
        if (gains.Any(gain => gain != 1))
            series["channel_conversion"] = new H5Dataset(gains).WithAttribute("axis", 1);

        var tableRows = Enumerable.Range(0, ElectrodeCount).ToArray();
        series["electrodes"] = new H5Dataset(tableRows)
            .WithType("DynamicTableRegion", "All electrodes.")
            .WithAttribute("table", new H5ObjectReference(electrodeTable));
        acquisition["electrodes"] = series.WithRate(startSeconds: 0, Source.SampleRateHz);
    }

    /// <summary>Describes the array under <c>general</c>, and returns the table of its electrodes.</summary>
    private H5Group AddElectrodeTable()
    {
        var array = new H5Group { ["device"] = new H5SoftLink(NwbObjects.DevicePath) };
        array.WithType("ElectrodeGroup", "The array.");
        array.WithAttribute("location", "retina");

        var positions = Source.ElectrodePositions;
        Column[] columns =
        [
            new("location", "The tissue.", positions.Select(_ => "retina").ToArray()),
            new("group", "The array.", positions.Select(_ => new H5ObjectReference(array)).ToArray()),
            new("group_name", "The array's name.", positions.Select(_ => "array").ToArray()),
            new("rel_x", "In um.", positions.Select(position => position.X).ToArray()),
            new("rel_y", "In um.", positions.Select(position => position.Y).ToArray()),
        ];
        var ids = Enumerable.Range(0, ElectrodeCount);
        var table = NwbObjects.Table("DynamicTable", "The array's electrodes.", ids, columns);

        general["extracellular_ephys"] = new H5Group { ["array"] = array, ["electrodes"] = table };
        return table;
    }

    /// <summary>Adds a channel that is not an electrode of an array, such as the photodiode, as recorded.</summary>
    private void AddInput(int channelIndex)
    {
        var channel = Source.Channels[channelIndex];
        var samples = StreamChannel(channelIndex, firstRow: 0, endRow: recording.SampleCount);
        var series = NwbObjects.Series("TimeSeries", channel.Name, samples, channel.UnitsPerStep, channel.Units);
        acquisition[$"input_{channelIndex}"] = series.WithRate(startSeconds: 0, Source.SampleRateHz);
    }

    private void ReadElectrodes(long firstRow, short[] destination) =>
        recording.RawSamples.ReadChannels(firstChannel: 0, ElectrodeCount, firstRow, destination);

    private H5Dataset StreamChannel(int channel, long firstRow, long endRow)
    {
        void Fill(long rowOffset, short[] destination) =>
            recording.RawSamples.ReadChannel(channel, firstRow + rowOffset, destination);

        return datasets.Add<short>([endRow - firstRow], Fill);
    }
}
