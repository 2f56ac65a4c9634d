namespace Rig.Cli.Commands;

/// <summary>What <c>rig detect</c> read and found, in the form that <c>--json</c> prints.</summary>
/// <param name="Format">The name of the file's format.</param>
/// <param name="Detector">Which detector was used: "array" or "cell-attached".</param>
/// <param name="Channels">The number of channels, or of sweeps in a text file.</param>
/// <param name="SampleRateHz">The number of samples a second on each channel.</param>
/// <param name="Samples">The number of samples that were read from each channel.</param>
/// <param name="LostSamples">The number of samples of each channel that fall in gaps in the file.</param>
/// <param name="SpikesByChannel">The number of spikes on each channel, in the file's own order.</param>
/// <param name="Out">The path of the table of spikes.</param>
internal sealed record DetectionSummary(
    string Format,
    string Detector,
    int Channels,
    double SampleRateHz,
    long Samples,
    long LostSamples,
    long[] SpikesByChannel,
    string Out
)
{
    /// <summary>The number of spikes on all channels together, which is the number of rows in the table.</summary>
    public long Spikes => SpikesByChannel.Sum();

    /// <summary>The <c>--threshold-sd</c> that was given, if any.</summary>
    public double? ThresholdSd { get; init; }

    /// <summary>The <c>--threshold</c> that was given, if any.</summary>
    public double? Threshold { get; init; }

    /// <summary>The <c>--polarity</c> that was given, if any.</summary>
    public string? Polarity { get; init; }

    /// <summary>How long the work took on the wall clock, in seconds.</summary>
    public double ElapsedS { get; init; }

    /// <summary>The summary as one line of text.</summary>
    public string Describe()
    {
        var channelsWithSpikes = SpikesByChannel.Count(count => count > 0);
        var seconds = Samples / SampleRateHz;
        return $"{Spikes:N0} spikes on {channelsWithSpikes} of {Channels} channels "
            + $"in {seconds:0.##} s of {Format} ({Detector} detector): {Out}";
    }
}
