// Finds the contrast at which the clearest cell just answers, with a staircase
[Parameter("Length of the noise.", 10, 3600)]
double NoiseS = 120;

[Parameter("Extra spikes that count as an answer.", 1, 100)]
int Criterion = 3;

[Parameter("Number of flashes.", 2, 1000)]
int Flashes = 30;

await rig.Run(new CheckerboardNoise { DurationS = NoiseS });
var (unit, field) = rig.Fields.MaxBy(cell => cell.Value.PeakZ);
rig.Target = unit;
rig.Centre = field.Centre;
var sign = field.Polarity == Polarity.On ? 1 : -1;

var contrasts = new List<double> { 1 };
for (var flash = 1; flash <= Flashes; flash++)
{
    var spot = new Spot(field.DiameterUm.Value, sign * contrasts[^1]).For(200.Ms()) with
    {
        Pre = 250.Ms(),
        Tail = 300.Ms(),
    };
    var trial = await rig.Present(spot.Labelled("contrast", sign * contrasts[^1]), repeatFaults: true);
    var extra = trial.SpikeCount(0.Ms(), 250.Ms()) - trial.SpikeCount(-250.Ms(), 0.Ms());
    rig.Plot("Staircase", flash, contrasts[^1], "Flash", "Contrast");

    // Down after an answer and up after none, so it hovers where the cell answers half the time.
    contrasts.Add(extra >= Criterion ? contrasts[^1] / 1.4 : Min(1, contrasts[^1] * 1.4));
    rig.Choose($"Contrast {contrasts[^1]:0.###}", $"The last flash gave {extra} extra spikes.", unit: unit);
}

// What a script returns is stored as its result.
return new { Unit = unit, Threshold = Exp(contrasts.Skip(Flashes / 2).Average(contrast => Log(contrast))) };
