using System.Numerics;

namespace Rig.Simulation.Retina;

/// <summary>
/// The retina's response in time, for many signals at once: three fast low-pass stages, less most of two slow ones after them.
/// A unit step peaks at 1 after about 65 ms and settles near 0.35.
/// </summary>
internal sealed class BiphasicFilter(int count)
{
    private const int Stages = 5;
    private const float Undershoot = 0.75f;
    private const float StepPeak = 0.72f;
    private static readonly float Fast = Share(0.012);
    private static readonly float Slow = Share(0.035);

    private readonly Vector<float>[] state = new Vector<float>[Stages * ((count / Vector<float>.Count) + 1)];
    private readonly float[] values = new float[count + Vector<float>.Count];

    public ReadOnlySpan<float> Output => values.AsSpan(0, count);

    public void Step(ReadOnlySpan<float> input)
    {
        input.CopyTo(values);
        for (int i = 0, s = 0; i < count; i += Vector<float>.Count, s += Stages)
        {
            // The tiny offset keeps a resting filter out of the slow, denormal range.
            var fast = state[s] += Fast * (new Vector<float>(values, i) + new Vector<float>(1e-20f) - state[s]);
            fast = state[s + 1] += Fast * (fast - state[s + 1]);
            fast = state[s + 2] += Fast * (fast - state[s + 2]);
            var slow = state[s + 3] += Slow * (fast - state[s + 3]);
            slow = state[s + 4] += Slow * (slow - state[s + 4]);
            ((fast - (Undershoot * slow)) * (1 / StepPeak)).CopyTo(values, i);
        }
    }

    private static float Share(double timeConstantSeconds) =>
        (float)(1 - Math.Exp(-VirtualRetina.StepSeconds / timeConstantSeconds));
}
