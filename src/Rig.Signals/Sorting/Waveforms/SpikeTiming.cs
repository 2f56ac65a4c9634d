namespace Rig.Signals.Sorting;

/// <summary>The stretches of time around a trough that the sorter uses, in samples at one rate.</summary>
internal sealed class SpikeTiming
{
    private const double WindowBeforeMs = 0.7;
    private const double WindowAfterMs = 1;
    private const double TemplateBeforeMs = 1;

    /// <summary>The high-pass rings this long after a large spike, and that must be subtracted too.</summary>
    private const double TemplateAfterMs = 3;
    private const double TroughSearchMs = 0.15;
    private const double SliceMs = 0.45;

    /// <summary>Works out the stretches for a sample rate.</summary>
    public SpikeTiming(double sampleRateHz)
    {
        SamplesPerMs = sampleRateHz / 1000;

        // At a very low rate the window must still have a sample for each feature.
        WindowBefore = Math.Max(WaveformBasis.Features / 2, Samples(WindowBeforeMs));
        WindowAfter = Math.Max(WaveformBasis.Features / 2, Samples(WindowAfterMs));
        TemplateBefore = Math.Max(WindowBefore, Samples(TemplateBeforeMs));
        var templateAfter = Math.Max(WindowAfter, Samples(TemplateAfterMs));
        TemplateLength = Interpolation.WholeVectors(TemplateBefore + 1 + templateAfter);
        TroughSearch = Math.Max(1, Samples(TroughSearchMs));
        var groups = Math.Max(1, Samples(SliceMs / ResidualVoltage.SamplesPerGroup));
        Slice = groups * ResidualVoltage.SamplesPerGroup;
    }

    /// <summary>The sample rate, in kHz.</summary>
    public double SamplesPerMs { get; }

    /// <summary>The samples before a trough from which a spike's features are taken.</summary>
    public int WindowBefore { get; }

    /// <summary>The samples after a trough from which a spike's features are taken.</summary>
    public int WindowAfter { get; }

    /// <summary>The samples of that window, with the trough's own.</summary>
    public int WindowLength => WindowBefore + 1 + WindowAfter;

    /// <summary>The samples of a template that come before its trough.</summary>
    public int TemplateBefore { get; }

    /// <summary>The samples of a template on one electrode, which make whole vectors.</summary>
    public int TemplateLength { get; }

    /// <summary>The samples of a template that come after its trough.</summary>
    public int TemplateAfter => TemplateLength - TemplateBefore - 1;

    /// <summary>The true trough is looked for this far on either side of a detected one.</summary>
    public int TroughSearch { get; }

    /// <summary>The samples that are worked through at a time.</summary>
    public int Slice { get; }

    /// <summary>The samples before a detected trough that fitting it reads.</summary>
    public int FitBefore => WindowBefore + TroughSearch + Interpolation.TapsBefore + 1;

    /// <summary>The samples after a detected trough that fitting it reads.</summary>
    public int FitAfter => WindowAfter + TroughSearch + Interpolation.Taps - Interpolation.TapsBefore;

    /// <summary>The whole number of samples that is nearest to a time.</summary>
    public int Samples(double ms) => (int)Math.Round(ms * SamplesPerMs);
}
