// Maps receptive fields, then measures the clearest cell's contrast response at its own centre and size
[Parameter("Length of the noise.", 10, 3600)]
double NoiseS = 120;

[Parameter("Times that each contrast is shown.", 1, 100)]
int Repeats = 5;

await rig.Run(new CheckerboardNoise { DurationS = NoiseS });
var (unit, field) = rig.Fields.MaxBy(cell => cell.Value.PeakZ);
rig.Target = unit;
rig.Choose($"Target unit {unit}", "It has the clearest field.", new { field.PeakZ }, unit);

foreach (var contrast in rig.Shuffled([-1.0, -0.5, 0.5, 1.0], Repeats))
{
    var spot = new Spot(field.DiameterUm.Value, contrast).At(field.Centre);
    var trial = await rig.Present(spot.For(200.Ms()).Labelled("contrast", contrast), tail: 800.Ms());
    rig.Plot("Contrast response", contrast, trial.SpikeCount(0.Ms(), 250.Ms()), "Contrast", "Spikes");
}
