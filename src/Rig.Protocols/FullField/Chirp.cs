using Rig.Core;
using Rig.Core.Settings;
using Rig.Experiments.Analyses;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Protocols;

/// <summary>Shows the whole display's "chirp", which tells types of cell apart by their responses in time.</summary>
/// <remarks>
/// One trial is: background, a bright step, a dark step, a pause, a sine of rising frequency, a pause, a sine of rising
/// contrast, and a last pause. If <see cref="FullFieldNoise"/> has been run before, the analysis also tests how well
/// its models predict the responses to the two sines.
/// </remarks>
[Protocol("chirp", "Full-field steps, a frequency sweep and a contrast ramp (Shahidi et al. 2025).")]
public sealed record Chirp : TrialProtocol
{
    /// <summary>Starts with the paper's 15 repeats.</summary>
    public Chirp() => Repeats = 15;

    /// <summary>The size of the changes in light, as a share of the background. At 1 the dark step is black.</summary>
    [Parameter("Weber contrast of the steps, and the peak of the sweeps.", 0, 1)]
    public double Contrast { get; init; } = 1;

    /// <summary>How long each step and each pause lasts, in seconds.</summary>
    [Parameter("Length of each step and each pause; the opening background lasts twice as long.", 0.01, 600)]
    public double StepS { get; init; } = 1;

    /// <summary>How long the frequency sweep lasts, and the contrast ramp too, in seconds.</summary>
    [Parameter("Length of each sweep.", 0.01, 600)]
    public double SweepS { get; init; } = 8;

    /// <summary>The sweep's last frequency, in Hz. The frequency rises to it from 0 at a constant rate.</summary>
    [Parameter("Where the frequency sweep ends.", 0, 1000)]
    public double TopHz { get; init; } = 15;

    /// <summary>The frequency, in Hz, of the sine whose amplitude rises from 0 to <see cref="Contrast"/>.</summary>
    [Parameter("Frequency of the contrast ramp.", 0, 1000)]
    public double RampHz { get; init; } = 4;

    /// <summary>The frequency sweep follows the opening background (two steps long), both steps and a pause.</summary>
    internal double SweepStartS => 5 * StepS;

    /// <summary>The contrast ramp follows the frequency sweep and one more pause.</summary>
    internal double RampStartS => (6 * StepS) + SweepS;

    /// <inheritdoc/>
    public override Findings Analyse(TrialSet set) => ChirpAnalysis.Analyse(set, this);

    /// <inheritdoc/>
    protected override IEnumerable<Stimulus> Stimuli(Experiment rig)
    {
        var brightStep = FieldDuring(Contrast, startS: 2 * StepS, lengthS: StepS);
        var darkStep = FieldDuring(-Contrast, startS: 3 * StepS, lengthS: StepS);
        var frequencySweep = FieldDuring(Signal.Of(FrequencySweepAt), SweepStartS, SweepS);
        var contrastRamp = FieldDuring(Signal.Of(ContrastRampAt), RampStartS, SweepS);

        var duration = (RampStartS + SweepS + StepS).Seconds();
        var chirp = new Stimulus(duration, brightStep, darkStep, frequencySweep, contrastRamp);
        return Enumerable.Repeat(chirp, Repeats);
    }

    private static Visual FieldDuring(Signal contrast, double startS, double lengthS) =>
        new Field(contrast).During(startS.Seconds(), (startS + lengthS).Seconds());

    private double FrequencySweepAt(double seconds)
    {
        // The phase is the integral of the rising frequency, not the frequency times the time.
        var halfCycles = TopHz * seconds * seconds / SweepS;
        return Contrast * double.SinPi(halfCycles);
    }

    private double ContrastRampAt(double seconds)
    {
        var amplitude = Contrast * seconds / SweepS;
        return amplitude * double.SinPi(2 * RampHz * seconds);
    }
}
