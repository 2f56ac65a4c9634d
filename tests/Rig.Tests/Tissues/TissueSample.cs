namespace Rig.Tests.Tissues;

/// <summary>What was measured on real or on simulated tissue.</summary>
internal sealed record TissueSample(
    List<UnitShape> Units,
    double[] SpectrumDb,
    List<double> NoiseCorrelations,
    List<double[]> TrainsSeconds,
    List<double> BurstSizes,
    List<double> LatenciesMs,
    List<FieldShape> Fields
)
{
    /// <summary>Each distribution that is compared, by its name.</summary>
    public (string Name, double[] Values)[] Distributions =>
        [
            ("Trough (noise SDs)", [.. Units.Select(unit => unit.TroughSd)]),
            ("Trough's width at half depth (ms)", [.. Units.Select(unit => unit.WidthMs)]),
            ("Lobe before the trough ÷ trough", [.. Units.Select(unit => unit.Lead)]),
            ("Second electrode ÷ best", [.. Units.Select(unit => unit.SecondElectrode)]),
            ("Noise correlation on a tetrode", [.. NoiseCorrelations]),
            ("Firing rate (spikes/s)", [.. TrainsSeconds.Select(TissueMeasures.RateHz)]),
            ("Share of intervals under 10 ms", [.. TrainsSeconds.Select(TissueMeasures.ShareUnder10Ms)]),
            ("Spike in a burst ÷ full spike", [.. BurstSizes]),
            ("Latency under flicker (ms)", [.. LatenciesMs]),
            ("Field diameter (µm)", [.. Fields.Select(shape => shape.DiameterUm)]),
            ("Field unevenness", [.. Fields.Select(shape => shape.Unevenness)]),
        ];
}
