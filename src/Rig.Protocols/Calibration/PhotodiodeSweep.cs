using MathNet.Numerics.Statistics;
using Rig.Core;
using Rig.Core.Devices;
using Rig.Core.Rigs;
using Rig.Experiments.Live;
using Rig.Stimuli.Calibration;

namespace Rig.Experiments.Calibration;

/// <summary>How far the display's light is from what is asked of it, in percent of full light.</summary>
/// <param name="ErrorPercent">The error at the worst level.</param>
/// <param name="NoisePercent">The standard error of each level's measurement.</param>
public sealed record Linearity(double ErrorPercent, double NoisePercent);

/// <summary>
/// Measures light through the photodiode. Only the marker's rectangle changes, so tissue may be in place.
/// </summary>
/// <remarks>
/// The lights are shown in a shuffled order, and the sweep is repeated until their means are known well enough. Each
/// reading is relative to dark and full light, so the photodiode needs no calibration of its own.
/// </remarks>
/// <param name="pipeline">A rig that was opened with its marker hidden.</param>
/// <param name="marker">Where on the display the photodiode looks.</param>
/// <param name="stop">Ends the sweep, with an exception.</param>
public sealed class PhotodiodeSweep(Pipeline pipeline, MarkerDescription marker, CancellationToken stop)
{
    private const int FullLevel = byte.MaxValue;

    // The check and the test of linearity show the lights between these many even steps from dark to full.
    private const int CheckSteps = 15;
    private const int LinearitySteps = 8;

    // Rounding to 8 bits takes up most of the 0.5% that a calibration aims for, so the noise must be well below that.
    private static readonly Effort CurveEffort = new(Repeats: 1, WantedNoise: 0.001, MostSweeps: 16);
    private static readonly Effort CheckEffort = new(Repeats: 4, WantedNoise: 0.0005, MostSweeps: 16);
    private static readonly Effort LinearityEffort = new(Repeats: 3, WantedNoise: 0, MostSweeps: 1);

    /// <summary>Told how far the sweep has got.</summary>
    public Action<string>? Progress { get; init; }

    /// <summary>
    /// Sweeps every drive level, and then checks the inverse with a second sweep. The rig must have a linear gamma
    /// table.
    /// </summary>
    /// <param name="channel">0 red, 1 green, 2 blue, or null for grey.</param>
    /// <exception cref="SensorException">The photodiode cannot measure light levels.</exception>
    public GammaCurve Calibrate(int? channel) => Measurement.Take(pipeline, rig => FitAndCheck(rig, channel), stop);

    /// <summary>Shows seven greys through the rig's own calibration, in about five seconds.</summary>
    /// <exception cref="SensorException">The photodiode cannot measure light levels.</exception>
    public Linearity MeasureLinearity() => Measurement.Take(pipeline, CompareGreys, stop);

    private static double[] AsShares(IEnumerable<int> levels) => [.. levels.Select(level => level / (double)FullLevel)];

    private async Task<GammaCurve> FitAndCheck(Experiment rig, int? channel)
    {
        // The lowest and the highest level are 0 and 1 by definition.
        var innerLevels = Enumerable.Range(1, FullLevel - 1);
        var (lights, noise) = await Average(rig, AsShares(innerLevels), channel, CurveEffort);
        var curve = GammaCurve.Fit(GammaCurve.Smoothed([0, .. lights, 1], noise).Index());
        if (curve is null || curve.MistakenLevel() is not null)
        {
            throw new SensorException(
                "The light does not rise steadily with the drive level.",
                "Turn off dynamic contrast, and shut out room light."
            );
        }

        var levelByLight = curve.Inverse();
        var wanted = Enumerable.Range(1, CheckSteps - 1).Select(step => step * FullLevel / CheckSteps).ToList();
        var (found, _) = await Average(
            rig,
            AsShares(wanted.Select(light => levelByLight[light])),
            channel,
            CheckEffort
        );
        return curve with { Check = [.. AsShares(wanted).Zip(found)] };
    }

    private async Task<Linearity> CompareGreys(Experiment rig)
    {
        double[] wanted = [.. Enumerable.Range(1, LinearitySteps - 1).Select(step => step / (double)LinearitySteps)];
        var (found, noise) = await Average(rig, wanted, channel: null, LinearityEffort);
        var worstError = wanted.Zip(found, (asked, seen) => Math.Abs(seen - asked)).Max();
        return new Linearity(100 * worstError, 100 * noise);
    }

    /// <summary>
    /// The mean reading of each light and the standard error of those means, as shares of full light.
    /// </summary>
    private async Task<(double[] Means, double Noise)> Average(
        Experiment rig,
        double[] lights,
        int? channel,
        Effort effort
    )
    {
        var sensor = pipeline.Source.Layout.Channels.FirstOrDefault(input => input.Role == ChannelRole.Photodiode)
            ?? throw new SensorException(
                "The rig has no photodiode channel.",
                "Add one to the rig file, or calibrate with --meter."
            );

        var readingsByLight = Array.ConvertAll(lights, _ => new List<double>());

        // It is unknown until each light has been read twice.
        var noise = double.NaN;
        for (var sweep = 1; sweep <= effort.MostSweeps; sweep++)
        {
            var noiseSoFar = double.IsNaN(noise) ? "" : $"; noise so far {100 * noise:0.00}%";
            Progress?.Invoke($"Sweep {sweep} of {lights.Length} levels{noiseSoFar}");

            var order = rig.Shuffled(Enumerable.Range(0, lights.Length), effort.Repeats).ToList();
            var readings = await SweepOnce(rig, order.Select(index => lights[index]), channel, sensor.Name);
            foreach (var (index, reading) in order.Zip(readings))
                readingsByLight[index].Add(reading);

            var meanVariance = readingsByLight.Average(repeats => repeats.Variance());
            noise = Math.Sqrt(meanVariance / readingsByLight[0].Count);
            if (noise <= effort.WantedNoise)
                break;
        }
        return (Array.ConvertAll(readingsByLight, repeats => repeats.Average()), noise);
    }

    private async Task<double[]> SweepOnce(Experiment rig, IEnumerable<double> lights, int? channel, string sensor)
    {
        var sweep = new SweepTrace(lights, rig.Screen.RefreshHz);
        var light = TestLight.Field(rig, sweep.Steps, sweep.Step, channel).WithinMarker(rig, marker);
        var stimulus = light.For(sweep.Step * sweep.Steps.Count);
        var trial = await rig.Present(stimulus, tail: SweepTrace.LongestLagSeconds.Seconds());
        return sweep.Read(trial, trial.Trace(sensor));
    }

    /// <summary>How hard to measure.</summary>
    /// <param name="Repeats">How often each light is shown in one sweep.</param>
    /// <param name="WantedNoise">The standard error at which to stop, as a share of full light.</param>
    /// <param name="MostSweeps">When to stop if that is not reached.</param>
    private sealed record Effort(int Repeats, double WantedNoise, int MostSweeps);
}
