using Rig.Core;
using Rig.Models.Flicker;
using Rig.Models.Searches;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Searches;

/// <summary>Makes and shows the sequences of a <see cref="ModelDuel"/>, one in each round.</summary>
/// <remarks>
/// A sequence has the bins and the contrast of the noise to which the models were fitted, and its values are in
/// standard deviations (SDs) of that noise. The models settle how a sequence is scored before it is shown, so
/// each score is a test on data that they have not seen.
/// </remarks>
internal sealed class DuelRounds
{
    /// <summary>The background after each sequence, during which the next is made.</summary>
    public const double RestSeconds = 0.5;

    // The models' nonlinearities are fitted only this far from the mean.
    private const double LargestValueSds = 3;

    // A sequence needs two values to have a standard deviation.
    private const int FewestBins = 2;

    private readonly Experiment rig;
    private readonly Search search;
    private readonly Duel duel;
    private readonly int unit;
    private readonly double noiseContrast;
    private readonly int framesPerBin;
    private readonly int bins;
    private readonly double lowestSds;
    private readonly double highestSds;

    /// <summary>Works out the length and the range of the sequences.</summary>
    /// <param name="rig">The running experiment.</param>
    /// <param name="search">Shows the sequences, and keeps count of their time.</param>
    /// <param name="unit">The unit whose spikes are scored.</param>
    /// <param name="duel">The unit's two models.</param>
    /// <param name="noiseModel">A model that was fitted to the noise, for its bins and its contrast.</param>
    /// <param name="sequenceSeconds">The length of a sequence, which is rounded down to whole bins.</param>
    public DuelRounds(
        Experiment rig,
        Search search,
        int unit,
        Duel duel,
        FlickerModel noiseModel,
        double sequenceSeconds
    )
    {
        this.rig = rig;
        this.search = search;
        this.unit = unit;
        this.duel = duel;
        noiseContrast = noiseModel.Contrast;
        framesPerBin = Math.Max(1, rig.Screen.FramesIn(noiseModel.BinSeconds.Seconds()));
        bins = Math.Max(FewestBins, (int)(sequenceSeconds / noiseModel.BinSeconds));

        // The display can show nothing darker than black, and nothing brighter than its full light.
        const double BlackContrast = -1;
        var fullLightContrast = (1 / rig.Background) - 1;
        lowestSds = Math.Max(-LargestValueSds, BlackContrast / noiseContrast);
        highestSds = Math.Min(LargestValueSds, fullLightContrast / noiseContrast);
    }

    /// <summary>Shows a new sequence, and then refits both models with the response to it.</summary>
    /// <param name="round">The number of sequences shown before this one.</param>
    /// <returns>Its trial, which <see cref="DuelSequence"/> can score.</returns>
    public async Task<Trial> Play(int round)
    {
        var random = rig.Random.Fork($"sequence {round}");
        var sequence = await rig.Compute(_ => duel.Sequence(bins, lowestSds, highestSds, random));
        rig.Choose(
            $"Show sequence {round}",
            $"The two models disagree most on it, at the noise's contrast of {noiseContrast:0.##}.",
            new { ExpectedEvidence = duel.Separation(sequence) },
            unit
        );

        var weights = await rig.Compute(_ => DuelSequence.WeightsOf(duel, sequence));
        var trial = await search.Show(DuelSequence.Label(Flicker(sequence), round, weights));
        var counts = DuelSequence.CountsIn(trial, unit);

        return await rig.Compute(cancel =>
        {
            duel.Learn(sequence, counts, cancel);
            return trial;
        });
    }

    private Stimulus Flicker(double[] sequence)
    {
        var binDuration = (framesPerBin / rig.Screen.FrameHz).Seconds();
        var contrast = Signal.Steps(sequence.Select(sds => sds * noiseContrast), binDuration);
        var duration = (bins * framesPerBin / rig.Screen.FrameHz).Seconds();
        return new Stimulus(duration, new Field(contrast)) { Rest = RestSeconds.Seconds() };
    }
}
