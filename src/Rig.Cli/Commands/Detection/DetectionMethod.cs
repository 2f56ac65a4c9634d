using Rig.Acquisition.Files;
using Rig.Core;
using Rig.Core.Devices;
using Rig.Core.Rigs;
using Rig.Signals.Detection;

namespace Rig.Cli.Commands;

/// <summary>How <c>rig detect</c> was asked to find spikes.</summary>
/// <param name="ThresholdSd">The threshold in SDs of the noise; null for the detector's default.</param>
/// <param name="CellAttached">Whether the user said that each channel is a pipette's trace.</param>
/// <param name="LearnSeconds">How much of the file templates are learnt from; null if spikes are not sorted.</param>
internal sealed record DetectionMethod(double? ThresholdSd, bool CellAttached, double? LearnSeconds)
{
    /// <summary>
    /// How far a pipette's spike must reach from the baseline, in the table's units; null if not given.
    /// </summary>
    public double? Threshold { get; init; }

    /// <summary>Which way a pipette's spikes point.</summary>
    public SpikePolarity Polarity { get; init; }

    /// <summary>Stops a first pass through the file.</summary>
    public CancellationToken Cancel { get; init; }

    /// <summary>The settings for each pipette's detector.</summary>
    public PatchSpikeOptions PipetteOptions =>
        new()
        {
            Polarity = Polarity,
            ThresholdSd = ThresholdSd,
            Threshold = Threshold,
        };

    /// <summary>
    /// Chooses the detector for a file. An ABF file comes from pipettes. So does any other with a single analog
    /// channel, unless it has a probe or is to be sorted.
    /// </summary>
    /// <exception cref="InputException">The flags do not suit the file.</exception>
    public IBlockDetector CreateDetector(FileSource source, FileAcquisition input)
    {
        var layout = source.Layout;
        var analogChannels = layout.Channels.Count(channel => channel.Role != ChannelRole.Digital);
        var seemsCellAttached = analogChannels == 1 && input.Probe is null && LearnSeconds is null;
        if (CellAttached || seemsCellAttached || source.IsFromPipettes)
            return CreateForPipettes(source, input);

        RefusePipetteOptions();
        if (layout.ElectrodePositions.Count == 0)
        {
            throw new InputException(
                input.Path,
                "none of its channels is an electrode; for a pipette's trace, add --cell-attached"
            );
        }

        var defaults = new DetectorOptions();
        var options = defaults with
        {
            ThresholdSd = ThresholdSd ?? defaults.ThresholdSd,
            SaturationSteps = source.SaturationSteps ?? defaults.SaturationSteps,
        };
        return new ArrayDetector(layout, options, LearnSeconds);
    }

    /// <summary>Checks that nothing was asked for that the cell-attached detector cannot do.</summary>
    /// <exception cref="InputException">Sorting was asked for.</exception>
    public void RefuseArrayOptions()
    {
        if (LearnSeconds is not null)
            throw new InputException("--sort", "a pipette records one cell, so there is nothing to sort");
    }

    private void RefusePipetteOptions()
    {
        if (Threshold is null && Polarity == SpikePolarity.Auto)
            return;
        throw new InputException(
            Threshold is null ? "--polarity" : "--threshold",
            "this is for a pipette's trace; if each channel is one, add --cell-attached"
        );
    }

    /// <summary>
    /// The start of a finished file is read twice, so that its first spikes are judged as well as the rest.
    /// </summary>
    private CellAttachedDetector CreateForPipettes(FileSource source, FileAcquisition input)
    {
        RefuseArrayOptions();
        var detector = new CellAttachedDetector(source.Layout, source.SweepBreaks, PipetteOptions);
        if (input.FollowSilenceS is null)
        {
            // Any notes on the file were given when it was first opened.
            using var firstPass = FileSource.Open(input, realTime: false, tell: _ => { }, Cancel);
            detector.Learn(ReadAhead.Blocks(firstPass, Cancel));
        }
        return detector;
    }
}
