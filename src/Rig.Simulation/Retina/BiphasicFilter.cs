using System.Numerics;
using System.Runtime.CompilerServices;

namespace Rig.Simulation.Retina;

/// <summary>The retina's temporal filter, applied to many signals at once.</summary>
/// <remarks>
/// Each signal passes through three fast low-pass stages, and then through two slow ones. The output is the fast result
/// less three quarters of the slow one. It is scaled so that the response to a unit step peaks at 1, after about 65 ms,
/// and settles near 0.35. The signals are filtered a vector at a time.
/// </remarks>
/// <param name="signalCount">The number of signals, each of which is filtered on its own.</param>
internal sealed class BiphasicFilter(int signalCount)
{
    /// <summary>
    /// A tiny number to add to a decaying value. It keeps the value out of the denormal range, where arithmetic is
    /// slow.
    /// </summary>
    public const float DenormalGuard = 1e-20f;

    private const int StageCount = 5;
    private const float SlowWeight = 0.75f;
    private const float UnscaledStepPeak = 0.72f;
    private static readonly float FastShare = SharePerStep(timeConstantSeconds: 0.012);
    private static readonly float SlowShare = SharePerStep(timeConstantSeconds: 0.035);

    // The five stages of the first vector of signals, then those of the second, and so on.
    private readonly Vector<float>[] stages = new Vector<float>[StageCount * ((signalCount / Vector<float>.Count) + 1)];

    // Holds the input and then the output. It is padded, so that the last vector is whole.
    private readonly float[] values = new float[signalCount + Vector<float>.Count];

    /// <summary>The filtered value of each signal after the last step.</summary>
    public ReadOnlySpan<float> Output => values.AsSpan(0, signalCount);

    /// <summary>Advances by one step of the retina, given the present value of each signal.</summary>
    public void Step(ReadOnlySpan<float> input)
    {
        input.CopyTo(values);
        var firstStage = 0;
        for (var i = 0; i < signalCount; i += Vector<float>.Count)
        {
            var signals = new Vector<float>(values, i) + new Vector<float>(DenormalGuard);
            var fast = LowPass(ref stages[firstStage], signals, FastShare);
            fast = LowPass(ref stages[firstStage + 1], fast, FastShare);
            fast = LowPass(ref stages[firstStage + 2], fast, FastShare);
            var slow = LowPass(ref stages[firstStage + 3], fast, SlowShare);
            slow = LowPass(ref stages[firstStage + 4], slow, SlowShare);

            var output = (fast - (SlowWeight * slow)) * (1 / UnscaledStepPeak);
            output.CopyTo(values, i);
            firstStage += StageCount;
        }
    }

    /// <summary>Moves a stage a share of the way towards its input, and returns its new value.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> LowPass(ref Vector<float> stage, Vector<float> input, float share)
    {
        stage += share * (input - stage);
        return stage;
    }

    private static float SharePerStep(double timeConstantSeconds) =>
        (float)(1 - Math.Exp(-VirtualRetina.StepSeconds / timeConstantSeconds));
}
