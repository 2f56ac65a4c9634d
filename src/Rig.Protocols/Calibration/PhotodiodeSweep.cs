using MathNet.Numerics.Statistics;
using Rig.Core;
using Rig.Core.Devices;
using Rig.Core.Rigs;
using Rig.Experiments.Live;
using Rig.Stimuli.Calibration;

namespace Rig.Experiments.Calibration;

/// <summary>How far the display's light is from what is asked of it, in percent of full light.</summary>
/// <param name="ErrorPercent">At the worst level.</param>
/// <param name="NoisePercent">The standard error of each level.</param>
public sealed record Linearity(double ErrorPercent, double NoisePercent);

/// <summary>Measures light through the photodiode. Only the marker's rectangle changes, so tissue may be in place.</summary>
/// <param name="pipeline">A rig opened with its marker hidden.</param>
public sealed class PhotodiodeSweep(Pipeline pipeline, MarkerDescription marker, CancellationToken stop)
{
    private const int CheckSteps = 15;

    // Standard errors to reach, as shares of full light. Rounding to 8 bits takes up most of the 0.5% that a calibration aims for.
    private const double SweepNoise = 0.001;
    private const double CheckNoise = 0.0005;

    /// <summary>Hears how far the sweep has got.</summary>
    public Action<string>? Progress { get; init; }

    /// <summary>Sweeps every drive level, then checks the inverse with a second sweep. The rig must have a linear gamma table.</summary>
    /// <param name="channel">0 red, 1 green, 2 blue, or null for grey.</param>
    public GammaCurve Calibrate(int? channel) =>
        Measurement.Take(
            pipeline,
            async rig =>
            {
                var (light, noise) = await Average(
                    rig,
                    [.. Enumerable.Range(1, 254).Select(level => level / 255.0)],
                    channel,
                    1,
                    SweepNoise,
                    16
                );
                var curve = GammaCurve.Fit(GammaCurve.Smoothed([0, .. light, 1], noise).Index());
                if (curve is null || curve.MistakenLevel() is not null)
                    throw new SensorException(
                        "The light does not rise steadily with the drive level.",
                        "Turn off dynamic contrast, and shut out room light."
                    );

                int[] inverse = curve.Inverse(),
                    wanted = [.. Enumerable.Range(1, CheckSteps - 1).Select(step => step * 255 / CheckSteps)];
                var (found, _) = await Average(
                    rig,
                    [.. wanted.Select(step => inverse[step] / 255.0)],
                    channel,
                    4,
                    CheckNoise,
                    16
                );
                return curve with { Check = [.. wanted.Zip(found, (step, share) => (step / 255.0, share))] };
            },
            stop
        );

    /// <summary>Shows seven greys through the rig's own calibration, in about five seconds.</summary>
    public Linearity MeasureLinearity() =>
        Measurement.Take(
            pipeline,
            async rig =>
            {
                double[] wanted = [.. Enumerable.Range(1, 7).Select(step => step / 8.0)];
                var (found, noise) = await Average(
                    rig,
                    wanted,
                    channel: null,
                    repeats: 3,
                    wantedNoise: 0,
                    mostSweeps: 1
                );
                return new Linearity(
                    100 * wanted.Zip(found, (asked, seen) => Math.Abs(seen - asked)).Max(),
                    100 * noise
                );
            },
            stop
        );

    /// <summary>Sweeps in shuffled order until the mean of each light is known well enough, and gives the means and their standard error.</summary>
    private async Task<(double[] Means, double Noise)> Average(
        Experiment rig,
        double[] lights,
        int? channel,
        int repeats,
        double wantedNoise,
        int mostSweeps
    )
    {
        var sensor = pipeline.Source.Layout.Channels.FirstOrDefault(input => input.Role == ChannelRole.Photodiode)
            ?? throw new SensorException(
                "The rig has no photodiode channel.",
                "Add one to the rig file, or calibrate with --meter."
            );
        List<double>[] readings = [.. lights.Select(_ => new List<double>())];
        var noise = double.NaN;
        for (var sweeps = 1; sweeps <= mostSweeps && !(noise <= wantedNoise); sweeps++)
        {
            Progress?.Invoke(
                $"Sweep {sweeps} of {lights.Length} levels{(double.IsNaN(noise) ? "" : $"; noise so far {100 * noise:0.00}%")}"
            );
            int[] order = [.. rig.Shuffled(Enumerable.Range(0, lights.Length), repeats)];
            var sweep = new SweepTrace(order.Select(index => lights[index]), rig.Screen.RefreshHz);
            var patch = LightPatch.Field(rig, sweep.Steps, sweep.Step, channel).WithinMarker(rig, marker);
            var trial = await rig.Present(
                patch.For(sweep.Step * sweep.Steps.Count),
                tail: SweepTrace.LongestLagSeconds.Seconds()
            );
            foreach (var (index, reading) in order.Zip(sweep.Read(trial, trial.Trace(sensor.Name))))
                readings[index].Add(reading);
            noise = Math.Sqrt(readings.Average(level => level.Variance()) / readings[0].Count);
        }
        return ([.. readings.Select(level => level.Average())], noise);
    }
}
