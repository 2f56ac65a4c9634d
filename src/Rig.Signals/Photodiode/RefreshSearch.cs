using System.Numerics;

namespace Rig.Signals.Photodiode;

/// <summary>Makes a first, rough estimate of when the display refreshes, knowing only its nominal rate.</summary>
/// <remarks>
/// The marker changes only at the start of a refresh. So the signal's rise at any moment, less its rise one refresh
/// earlier, is large only near the onsets, and its square peaks once in each refresh. The search finds the strongest
/// line in the spectrum of that power, close to the nominal rate. The line's frequency gives the period, and its phase
/// gives an onset.
/// </remarks>
/// <param name="trace">The signal to search, of which the latest 65 refreshes or so are read.</param>
/// <param name="nominalPeriodSamples">The length of a refresh at the display's nominal rate.</param>
internal sealed class RefreshSearch(PhotodiodeTrace trace, double nominalPeriodSamples)
{
    private const int PointsPerRefresh = 12;

    /// <summary>A rise is the difference between the means over this share of a refresh, after and before.</summary>
    private const double RiseShare = 0.25;

    /// <summary>A line must have more than this share of the total power. Noise spreads its power evenly.</summary>
    private const double MinLineShare = 0.25;

    /// <summary>Ever finer searches, each around the best rate so far. The first spans 2% on either side.</summary>
    private static readonly RateGrid[] RateGrids =
    [
        new(HalfWidth: 0.02, Step: 2e-3),
        new(HalfWidth: 2e-3, Step: 2e-4),
        new(HalfWidth: 2e-4, Step: 2e-5),
    ];

    private readonly double[] power = new double[EdgeWindow.Refreshes * PointsPerRefresh];

    /// <summary>Looks for refreshes in the latest samples.</summary>
    /// <param name="onsetSample">The rough time of one onset, near the start of the stretch searched.</param>
    /// <param name="periodSamples">The rough time from one onset to the next.</param>
    /// <returns>False if nothing repeats clearly at about the nominal rate.</returns>
    public bool TryFind(out double onsetSample, out double periodSamples)
    {
        var spacingSamples = nominalPeriodSamples / PointsPerRefresh;
        var startSample = trace.EndSample - nominalPeriodSamples - (power.Length * spacingSamples);
        var totalPower = MeasurePower(startSample, spacingSamples);

        var (line, relativeRate) = StrongestLine();
        periodSamples = nominalPeriodSamples / relativeRate;
        onsetSample = startSample + (periodSamples * line.Phase / Math.Tau);
        return line.Magnitude > MinLineShare * totalPower;
    }

    /// <summary>Fills in the power, tapered at both ends to keep its spectrum clean, and returns its sum.</summary>
    private double MeasurePower(double startSample, double spacingSamples)
    {
        var totalPower = 0.0;
        for (var i = 0; i < power.Length; i++)
        {
            var sample = startSample + (i * spacingSamples);
            var change = Rise(sample) - Rise(sample - nominalPeriodSamples);
            var taper = Math.Sin(Math.PI * (i + 0.5) / power.Length);
            power[i] = change * change * taper;
            totalPower += power[i];
        }

        return totalPower;
    }

    private double Rise(double sample)
    {
        var widthSamples = RiseShare * nominalPeriodSamples;
        return trace.Mean(sample, sample + widthSamples) - trace.Mean(sample - widthSamples, sample);
    }

    /// <summary>The largest Fourier component of the power, and its rate as a multiple of the nominal one.</summary>
    private (Complex Line, double RelativeRate) StrongestLine()
    {
        var bestLine = Complex.Zero;
        var bestRate = 1.0;
        foreach (var grid in RateGrids)
        {
            var lowestRate = bestRate - grid.HalfWidth;
            var highestRate = bestRate + grid.HalfWidth;
            for (var rate = lowestRate; rate <= highestRate; rate += grid.Step)
            {
                var line = FourierComponent(rate);
                if (line.Magnitude > bestLine.Magnitude)
                {
                    bestLine = line;
                    bestRate = rate;
                }
            }
        }

        return (bestLine, bestRate);
    }

    private Complex FourierComponent(double relativeRate)
    {
        var radiansPerPoint = Math.Tau * relativeRate / PointsPerRefresh;
        var rotation = Complex.FromPolarCoordinates(magnitude: 1, radiansPerPoint);
        var phasor = Complex.One;
        var sum = Complex.Zero;
        foreach (var value in power)
        {
            sum += value * phasor;
            phasor *= rotation;
        }

        return sum;
    }

    /// <summary>How far on either side rates are tried, and how far apart, as shares of the nominal rate.</summary>
    private readonly record struct RateGrid(double HalfWidth, double Step);
}
