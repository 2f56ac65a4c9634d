using System.Runtime.CompilerServices;

namespace Rig.Simulation.Retina;

/// <summary>Combines the responses of a ganglion cell's bipolar cells into the drive that makes it fire.</summary>
/// <remarks>
/// Every kind of cell starts from weighted sums over its centre: of the bipolar cells that signal brightening, and of
/// those that signal dimming. Their difference is the linear response, and either one alone is the response of
/// rectified subunits. The <see cref="CellKind"/> decides how these are combined with the surround, with the cell's
/// recent past and with the pattern within the centre. The drive is in units of contrast, and is positive if it
/// excites the cell.
/// </remarks>
internal sealed class Circuit
{
    private const double SurroundWeight = 0.3;
    private const double SharedSurroundGain = 2;
    private const double SpatialContrastWeight = 0.5;

    // A direction-selective cell's gain runs from −0.2 for null motion, through 0.4 for none, to 1 for preferred.
    private const double GainWithoutMotion = 0.4;
    private const double MotionGainRange = 0.6;
    private const double MotionSensitivity = 5;
    private const double MotionMemorySeconds = 0.1;

    // A recurrence-sensitive cell's gain is 0.5 for a new pattern, and 3 for the one that it has just seen.
    private const double GainForNewPattern = 0.5;
    private const double RecurrenceGainRange = 2.5;
    private const double PatternMemorySeconds = 1;

    // Suppression lags excitation by 34 ms.
    private const int SuppressionDelaySteps = 17;
    private const double SubtractiveGain = 2.5;
    private const double SubtractedShare = 0.8;
    private const double DivisiveGain = 3.5;
    private const double DivisiveHalvingContrast = 0.08;
    private const double DivisiveOffset = 0.02;

    // Sums of squares start from these, so that a ratio is 0, and not undefined, when there is no contrast.
    private const double MotionPowerFloor = 1e-3;
    private const double PatternPowerFloor = 1e-4;

    private readonly CellKind kind;
    private readonly int polaritySign;
    private readonly Pooling centre;
    private readonly (double AlongRow, double AlongColumn) preferredDirection;

    // A low-passed copy of each of the centre's bipolar responses, for the kinds of cell that need one.
    private readonly float[] recentResponses;
    private readonly double[] delayLine = new double[SuppressionDelaySteps];
    private int delayIndex;

    /// <summary>Makes the circuit of one cell.</summary>
    /// <param name="kind">How the inputs are combined.</param>
    /// <param name="isOn">True if brightening of the centre excites the cell, and false if dimming does.</param>
    /// <param name="centre">The weights of the bipolar cells in the receptive field's centre.</param>
    /// <param name="preferredDirection">
    /// The motion that a direction-selective cell prefers, as a unit vector. Its parts point towards the mosaic's next
    /// column and its next row.
    /// </param>
    public Circuit(CellKind kind, bool isOn, Pooling centre, (double AlongRow, double AlongColumn) preferredDirection)
    {
        this.kind = kind;
        this.centre = centre;
        this.preferredDirection = preferredDirection;
        polaritySign = isOn ? 1 : -1;

        var needsMemory = kind is CellKind.DirectionSelective or CellKind.RecurrenceSensitive;
        recentResponses = new float[needsMemory ? centre.Weights.Length : 0];
    }

    /// <summary>The weighted mean of the absolute responses of the centre's bipolar cells, in the last step.</summary>
    public double RectifiedContrast { get; private set; }

    /// <summary>Advances by one step of the retina, and returns the cell's drive.</summary>
    /// <param name="bipolars">The response of every bipolar cell in the mosaic.</param>
    /// <param name="surroundResponse">The filtered contrast of the cell's surround, positive for brightening.</param>
    public double Step(ReadOnlySpan<float> bipolars, double surroundResponse)
    {
        var (brightening, dimming) = centre.SumBySign(bipolars);
        RectifiedContrast = brightening + dimming;

        var meanResponse = brightening - dimming;
        var subunitSum = polaritySign > 0 ? brightening : dimming;
        var surround = SurroundWeight * polaritySign * surroundResponse;
        var linearDrive = (polaritySign * meanResponse) - surround;

        return kind switch
        {
            CellKind.Linear or CellKind.OrientationSelective => linearDrive,
            CellKind.Subunit => subunitSum - surround,
            CellKind.OnOff => RectifiedContrast - Math.Abs(surround),
            CellKind.DirectionSelective => RectifiedContrast * MotionGain(bipolars),
            CellKind.HomogeneityPreferring => linearDrive - SpatialContrastInhibition(bipolars, meanResponse),
            CellKind.RecurrenceSensitive => subunitSum * RecurrenceGain(bipolars),
            CellKind.Subtractive => WithSubtractiveSuppression(linearDrive),
            CellKind.Divisive => WithDivisiveSuppression(linearDrive),
            CellKind.SharedSurround => SumSubunitsAbove(bipolars, threshold: SharedSurroundGain * surround),
            _ => 0,
        };
    }

    private double WithSubtractiveSuppression(double linearDrive)
    {
        var excitation = Math.Max(0, linearDrive);
        var suppression = SubtractedShare * Math.Max(0, Delay(linearDrive));
        return SubtractiveGain * (excitation - suppression);
    }

    private double WithDivisiveSuppression(double linearDrive)
    {
        var excitation = DivisiveGain * Math.Max(0, linearDrive);
        var divisor = 1 + Math.Pow(Delay(linearDrive) / DivisiveHalvingContrast, 2);
        return (excitation / divisor) - DivisiveOffset;
    }

    /// <summary>Stores this step's value, and returns the one from the suppression's delay ago.</summary>
    private double Delay(double value)
    {
        var delayedValue = delayLine[delayIndex];
        delayLine[delayIndex] = value;
        delayIndex = (delayIndex + 1) % SuppressionDelaySteps;
        return delayedValue;
    }

    /// <summary>Returns the weighted sum of how far each subunit's response exceeds a threshold.</summary>
    private double SumSubunitsAbove(ReadOnlySpan<float> bipolars, double threshold)
    {
        var sum = 0.0;
        for (var i = 0; i < centre.Weights.Length; i++)
        {
            var response = polaritySign * bipolars[centre.MosaicIndex(i)];
            sum += centre.Weights[i] * Math.Max(0, response - threshold);
        }
        return sum;
    }

    /// <summary>Returns inhibition in proportion to the weighted SD of the centre's bipolar responses.</summary>
    private double SpatialContrastInhibition(ReadOnlySpan<float> bipolars, double meanResponse)
    {
        var variance = 0.0;
        for (var i = 0; i < centre.Weights.Length; i++)
        {
            var deviation = bipolars[centre.MosaicIndex(i)] - meanResponse;
            variance += centre.Weights[i] * deviation * deviation;
        }
        return SpatialContrastWeight * Math.Sqrt(variance);
    }

    /// <summary>
    /// Returns a gain that grows with motion in the preferred direction. When a pattern moves that way, each bipolar
    /// cell's recent past resembles the present of its neighbour ahead. The past less the present then has the same
    /// sign as the pattern's slope in that direction, so their product is positive.
    /// </summary>
    private double MotionGain(ReadOnlySpan<float> bipolars)
    {
        var rowStride = centre.MosaicColumns;
        var motion = 0.0;
        var power = MotionPowerFloor;
        for (var i = 0; i < recentResponses.Length; i++)
        {
            var cell = centre.MosaicIndex(i);
            var response = bipolars[cell];
            var recentResponse = UpdateRecentResponse(i, response, MotionMemorySeconds);

            var isInFirstOrLastRow = cell < rowStride || cell + rowStride >= bipolars.Length;
            if (isInFirstOrLastRow)
                continue;

            var slopeAlongRow = bipolars[cell + 1] - bipolars[cell - 1];
            var slopeAlongColumn = bipolars[cell + rowStride] - bipolars[cell - rowStride];
            var slope =
                (preferredDirection.AlongRow * slopeAlongRow) + (preferredDirection.AlongColumn * slopeAlongColumn);

            var weight = centre.Weights[i];
            motion += weight * (recentResponse - response) * slope;
            power += weight * response * response;
        }

        var relativeMotion = motion / power;
        return GainWithoutMotion + (MotionGainRange * Math.Tanh(MotionSensitivity * relativeMotion));
    }

    /// <summary>
    /// Returns a gain that grows with the correlation between the present pattern and the recent one.
    /// </summary>
    private double RecurrenceGain(ReadOnlySpan<float> bipolars)
    {
        var sumOfProducts = 0.0;
        var presentPower = PatternPowerFloor;
        var recentPower = PatternPowerFloor;
        for (var i = 0; i < recentResponses.Length; i++)
        {
            var response = bipolars[centre.MosaicIndex(i)];
            var recentResponse = UpdateRecentResponse(i, response, PatternMemorySeconds);

            var weight = centre.Weights[i];
            sumOfProducts += weight * response * recentResponse;
            presentPower += weight * response * response;
            recentPower += weight * recentResponse * recentResponse;
        }

        var correlation = sumOfProducts / Math.Sqrt(presentPower * recentPower);
        return GainForNewPattern + (RecurrenceGainRange * correlation);
    }

    /// <summary>Moves the low-passed copy of one bipolar cell towards its response, and returns the copy.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private float UpdateRecentResponse(int index, float response, double timeConstantSeconds)
    {
        ref var recentResponse = ref recentResponses[index];
        var change = (float)((response - recentResponse) * VirtualRetina.StepSeconds / timeConstantSeconds);
        recentResponse += change + BiphasicFilter.DenormalGuard;
        return recentResponse;
    }
}
