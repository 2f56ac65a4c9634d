using Rig.Acquisition.Ni;
using Rig.Core.Devices;
using Rig.Experiments.Calibration;

namespace Rig.Hosting;

/// <summary>
/// Tests a rig before any tissue is on it: frame timing, the linearity of the light, the board's loopback and the age
/// of the calibration. Each part opens the devices that it needs, and closes them again.
/// </summary>
/// <param name="file">The rig.</param>
/// <param name="options">How to open it.</param>
/// <param name="tell">Told of each part as its turn comes.</param>
/// <param name="cancel">Ends the test early, with an exception.</param>
public sealed class MorningTest(RigFile file, DeviceOptions options, Action<string> tell, CancellationToken cancel)
{
    /// <summary>Runs every part. The retina's place sees only the background throughout.</summary>
    public IReadOnlyList<CheckResult> Run()
    {
        var gamma = file.Description.Display.Gamma is null ? null : file.Gamma;
        List<CheckResult> results = [.. Timing(), Linearity(), .. BoardLoopback()];

        // A projector in pattern mode is linear by design, and takes no calibration.
        if (file.Description.Display.Lightcrafter is null)
            results.Add(MorningChecks.CalibrationAge(gamma, DateTimeOffset.Now));
        return results;
    }

    private IEnumerable<CheckResult> Timing()
    {
        tell("Timing frames.");
        using var rig = OpenRig.Open(file, options, tell, cancel);
        var timing = FrameTiming.Measure(rig.Pipeline, cancel);
        return MorningChecks.Timing(timing, file.Description.Display.RefreshHz);
    }

    private CheckResult Linearity()
    {
        if (file.Description.Display.Marker is not { } marker)
            return MorningChecks.Linearity(measure: null);

        tell("Measuring light.");
        using var rig = OpenRig.Open(file, options with { HideMarker = true }, tell, cancel);
        var sweep = new PhotodiodeSweep(rig.Pipeline, marker, cancel);
        var roundingPercent = file.Description.Display.Lightcrafter is { } projector
            ? 50.0 / ((1 << projector.BitDepth) - 1)
            : 0;
        return MorningChecks.Linearity(sweep.MeasureLinearity, roundingPercent);
    }

    private IEnumerable<CheckResult> BoardLoopback()
    {
        if (file.Acquisition is not NiAcquisition ni)
            return [];
        if (ni.LoopbackOnly() is not { } sparePair)
        {
            const string remedy = "Wire a spare output to an input, and name them as loopback under [acquisition].";
            return [CheckResult.NotMeasured("loopback", unit: "", why: "no spare pair", remedy)];
        }

        tell("Testing the loopback.");
        using var board = sparePair.Open(tell, cancel);
        return Loopback.Measure(board, ((IOutputDevice)board).Outputs, cancel).Checks();
    }
}
