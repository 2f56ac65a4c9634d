// Spots of several sizes in shuffled order, with a plot of the response
// Parameters can be changed without editing: --set diameters_um=[100,400] --set contrast=-1
[Parameter("Diameters of the spots.", 1, 5000)]
double[] DiametersUm = [50, 100, 200, 400, 800];

[Parameter("Contrast of the spots.", -1, 1)]
double Contrast = 0.8;

[Parameter("Times that each is shown.", 1, 100)]
int Repeats = 3;

foreach (var diameterUm in rig.Shuffled(DiametersUm, Repeats))
{
    // The label is stored with the epoch, so that trials can be grouped later.
    var spot = new Spot(diameterUm, Contrast).For(250.Ms()).Labelled("diameter_um", diameterUm);
    var trial = await rig.Present(spot, tail: 500.Ms());
    rig.Plot("Size tuning", diameterUm, trial.SpikeCount(0.Ms(), 300.Ms()), "Diameter (µm)", "Spikes");
}
