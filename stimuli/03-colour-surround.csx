// A centre that flickers UV against green, inside a drifting grating
// This takes the projector's blue channel to drive its UV LED, as is common on mouse rigs.
[Parameter("Diameter of the centre.", 10, 2000)]
double CentreUm = 300;

[Parameter("Rate of the flicker.", 0.1, 30)]
double FlickerHz = 2;

[Parameter("Length of the stimulus.", 0.1, 600)]
double DurationS = 4;

// Any number can be a signal instead, and then it varies by frame. Here the grating fades in.
var surround = new Grating(periodUm: 200, contrast: Signal.Of(t => Min(t, 0.5))).Drifting(hz: 1).Within(3 * CentreUm);
var gap = new Mask(1.5 * CentreUm);
var centre = new Spot(CentreUm, Signal.Sine(FlickerHz, amplitude: 0.8)).Coloured(red: 0, green: -1, blue: 1);

// Later visuals cover earlier ones.
await rig.Present(new Stimulus(DurationS.Seconds(), surround, gap, centre), tail: 500.Ms());
