using Rig.Acquisition.Files;
using Rig.Core;
using Rig.Core.Devices;
using Rig.Signals.Detection;

namespace Rig.Cli.Commands;

/// <summary>How <c>rig detect</c> was asked to find spikes.</summary>
/// <param name="ThresholdSd">An array's threshold in SDs of the noise; null for the detector's default.</param>
/// <param name="CellAttached">Whether the user said that each channel is a pipette's trace.</param>
/// <param name="LearnSeconds">How much of the file templates are learnt from; null if spikes are not sorted.</param>
internal sealed record DetectionMethod(double? ThresholdSd, bool CellAttached, double? LearnSeconds)
{
    /// <summary>
    /// Chooses the detector for a file. One with a single analog channel is taken to come from a pipette, unless it
    /// has a probe or is to be sorted.
    /// </summary>
    /// <exception cref="InputException">The flags do not suit the file.</exception>
    public IBlockDetector CreateDetector(FileSource source, FileAcquisition input)
    {
        var layout = source.Layout;
        var analogChannels = layout.Channels.Count(channel => channel.Role != ChannelRole.Digital);
        var seemsCellAttached = analogChannels == 1 && input.Probe is null && LearnSeconds is null;
        if (CellAttached || seemsCellAttached)
        {
            RefuseArrayOptions();
            return new CellAttachedDetector(layout);
        }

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
    /// <exception cref="InputException">Sorting or a threshold was asked for.</exception>
    public void RefuseArrayOptions()
    {
        if (LearnSeconds is not null)
            throw new InputException("--sort", "a pipette records one cell, so there is nothing to sort");
        if (ThresholdSd is not null)
        {
            throw new InputException(
                "--threshold-sd",
                "the cell-attached detector finds its own threshold; for an extracellular electrode, give --probe"
            );
        }
    }
}
