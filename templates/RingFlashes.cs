using Rig.Core.Settings;
using Rig.Experiments;
using Rig.Experiments.Protocols;
using Rig.Stimuli.Visuals;

namespace PluginNamespace;

/// <summary>
/// An example protocol. Its parameters, and those of <see cref="FlashProtocol"/>, are its keys in plans, <c>--set</c>,
/// <c>rig list</c> and the console's form, and are stored with each recording.
/// </summary>
[Protocol("plugin-name", "An example protocol: flashes rings of several sizes, in a random order.")]
public sealed record RingFlashes : FlashProtocol
{
    /// <summary>Changes the defaults of parameters that every flash protocol has.</summary>
    public RingFlashes()
    {
        Repeats = 3;
        GreyMs = 400;
    }

    /// <summary>The key is <c>diameters_um</c>.</summary>
    [Parameter("The inner diameters of the rings.", min: 0, max: 5000)]
    public IReadOnlyList<double> DiametersUm { get; init; } = [100, 300, 600];

    /// <summary>The key is <c>width_um</c>.</summary>
    [Parameter("From the inner edge of a ring to its outer edge.", min: 1, max: 5000)]
    public double WidthUm { get; init; } = 100;

    /// <summary>The key is <c>contrast</c>: −1 is black, and 1 is twice the background.</summary>
    [Parameter("Weber contrast of the rings.", min: -1, max: 1)]
    public double Contrast { get; init; } = 1;

    /// <inheritdoc/>
    protected override IEnumerable<Stimulus> Flashes(Experiment rig)
    {
        foreach (var innerUm in DiametersUm)
        {
            var outerUm = innerUm + (2 * WidthUm);
            var ring = new Annulus(innerUm, outerUm, Contrast);

            // The label is stored with the trial, and the report draws the response against it.
            yield return Flash(ring).Labelled("diameter_um", innerUm);
        }
    }
}
