using System.Runtime.InteropServices;
using Rig.Models;
using Rig.Models.Classes;
using Rig.Models.Fields;
using Rig.Recordings.Log;
using Rig.Stimuli.Noise;
using Rig.Stimuli.Rendering;
using Rig.Stimuli.Scenes;

namespace Rig.Experiments.Analyses;

/// <summary>
/// Builds every unit's spike-triggered average as checkerboard noise is shown, and fits receptive fields to them.
/// </summary>
/// <remarks>
/// The noise is not stored: each update is made again from the scene's seeds. A spike belongs to the update that was on
/// the retina at its time, by the times at which the frames were seen. Once a unit's field is certain, only the checks
/// around it are averaged, which saves time and memory. Use it from one thread at a time.
/// </remarks>
internal sealed class FieldMapper
{
    private const int FewestLags = 2;

    // A field whose peak stands this many standard deviations above the noise is certain.
    private const double CertainPeakZ = 10;

    // What is still averaged around a certain field: enough for its surround, and a margin.
    private const double FocusSigmas = 6;
    private const int FocusMarginChecks = 2;

    private readonly NoisePattern pattern;
    private readonly int startFrame;
    private readonly int endFrame;
    private readonly double updateSeconds;
    private readonly NoiseSequence noise;
    private readonly SpikeTriggeredAverages averages;
    private readonly Dictionary<int, Fit<ReceptiveField>> fits = [];
    private readonly Dictionary<int, Fit<ParametricField>> parametricFits = [];
    private readonly HashSet<int> focusedUnits = [];

    // The unit of each spike so far in the present update, which may go on in the next stretch.
    private readonly List<int> spikeUnits = [];
    private bool updateHasGap;
    private int unobservedUpdates;

    /// <summary>Starts with empty averages.</summary>
    /// <param name="scene">The scene that is shown, whose first layer is the noise.</param>
    /// <param name="screen">The display on which it is shown.</param>
    /// <param name="windowSeconds">How far back from a spike the averages reach.</param>
    public FieldMapper(Scene scene, Screen screen, double windowSeconds)
    {
        var layer = scene.Layers[0];
        pattern = (NoisePattern)layer.Pattern;
        startFrame = layer.StartFrame;
        endFrame = layer.EndFrame;
        noise = new NoiseSequence(pattern);
        updateSeconds = pattern.Hold / screen.FrameHz;

        var centre = PreparedScene.DrawnPosition(layer, screen);
        var grid = new CheckGrid(pattern.Columns, pattern.Rows, pattern.CellUm, centre);
        var lags = Math.Max(FewestLags, (int)Math.Round(windowSeconds / updateSeconds));
        averages = new SpikeTriggeredAverages(grid, lags, binary: pattern.Distribution == NoiseDistribution.Binary);
    }

    /// <summary>The length of the noise that has been averaged, which leaves out frozen blocks and gaps.</summary>
    public double Seconds => (averages.Frames - unobservedUpdates) * updateSeconds;

    /// <summary>The latest fit, good or not, of each unit that has been fitted.</summary>
    public IReadOnlyDictionary<int, Fit<ReceptiveField>> Fits => fits;

    /// <summary>A unit's latest field; null if that fit failed or the unit has not been fitted.</summary>
    public ReceptiveField? FieldOf(int unit) => fits.GetValueOrDefault(unit)?.Value;

    /// <summary>Adds the next stretch of the epoch to the averages. Stretches must come in order.</summary>
    public void Add(Trial stretch)
    {
        var spikes = stretch.Spikes;
        var nextSpike = 0;
        var stretchEndFrame = Math.Min(endFrame, stretch.FirstFrame + stretch.FrameCount);
        for (var frame = stretch.FirstFrame; frame < stretchEndFrame; frame++)
        {
            var showsNoise = frame >= startFrame;
            var frameEndSample = stretch.OnsetSample + (stretch.FrameSeconds(frame + 1) * stretch.SampleRateHz);
            while (nextSpike < spikes.Count && spikes[nextSpike].Sample < frameEndSample)
            {
                var unit = spikes[nextSpike].Unit;
                var isAssigned = unit >= 0;
                if (showsNoise && isAssigned)
                    spikeUnits.Add(unit);
                nextSpike++;
            }

            if (showsNoise && !stretch.IsObserved(stretch.FrameSeconds(frame), stretch.FrameSeconds(frame + 1)))
                updateHasGap = true;

            var noiseFrame = frame - startFrame;
            var endsUpdate = (noiseFrame + 1) % pattern.Hold == 0;
            if (showsNoise && endsUpdate)
                FinishUpdate(noiseFrame / pattern.Hold);
        }
    }

    /// <summary>Fits these units again, each starting from its last field.</summary>
    public void Refit(IEnumerable<int> units, CancellationToken cancel)
    {
        foreach (var unit in units)
        {
            var fit = ReceptiveFields.Fit(averages.Get(unit), updateSeconds, FieldOf(unit), cancel);
            fits[unit] = fit;

            if (fit.IsGood && fit.Value.PeakZ > CertainPeakZ && !focusedUnits.Contains(unit))
                Focus(unit, fit.Value);
        }
    }

    /// <summary>
    /// Fits these units a last time, and adds what is too slow or too unsteady to repeat while the noise runs: their
    /// surrounds, their filters in time, and their classes.
    /// </summary>
    public Findings Conclude(IReadOnlyList<int> units, int classCount, CancellationToken cancel)
    {
        Refit(units, cancel);
        var mappedUnits = units.Where(unit => fits[unit].IsGood).Order().ToList();
        foreach (var unit in mappedUnits)
            parametricFits[unit] = ParametricField.Of(averages.Get(unit), FieldOf(unit)!, cancel);

        var findings = FieldFindings();
        var classes = FieldClasses.Of(mappedUnits.ConvertAll(unit => FieldOf(unit)!), classCount, cancel);
        foreach (var (index, unit) in mappedUnits.Index())
        {
            findings.Add("parametric-field", unit, parametricFits[unit]);
            if (mappedUnits.Count > 1)
            {
                var unitsClass = new Fit<FieldClass>(classes.Verdict, classes.Value?.Members[index], classes.Reason);
                findings.Add("field-class", unit, unitsClass);
            }
        }

        if (classes.IsGood)
            findings.Show(ReceptiveFieldFigures.Classes(classes.Value));
        return WithGapsNoted(findings);
    }

    /// <summary>Every unit's latest fit, with figures of the good fields. It fits nothing.</summary>
    public Findings LatestFindings() => WithGapsNoted(FieldFindings());

    private Findings WithGapsNoted(Findings findings)
    {
        findings.NoteLostTime(unobservedUpdates * updateSeconds, averages.Frames * updateSeconds);
        return findings;
    }

    private Findings FieldFindings()
    {
        var findings = new Findings();
        var fields = new List<(int Unit, ReceptiveField Field)>();
        foreach (var (unit, fit) in fits.OrderBy(pair => pair.Key))
        {
            findings.Add(FitRecord.ReceptiveFieldModel, unit, fit, StoredNumbers);
            if (fit.IsGood)
                fields.Add((unit, fit.Value));
        }

        if (fields.Count > 0)
            findings.Show(ReceptiveFieldFigures.Mosaic(fields));
        foreach (var (unit, field) in fields)
        {
            var model = parametricFits.GetValueOrDefault(unit)?.Value;
            findings.Show(unit, () => ReceptiveFieldFigures.InSpace(field));
            findings.Show(unit, () => ReceptiveFieldFigures.InTime(field, model));
        }
        return findings;
    }

    private static object StoredNumbers(ReceptiveField field) =>
        new
        {
            XUm = field.Centre.X,
            YUm = field.Centre.Y,
            field.CentreErrorUm,
            field.DiameterUm,
            field.Shape.SigmaMajorUm,
            field.Shape.SigmaMinorUm,
            field.Shape.AngleDeg,
            On = field.Polarity == Polarity.On,
            PeakLagMs = 1000 * field.PeakLagSeconds,
            field.PeakZ,
        };

    private void FinishUpdate(int update)
    {
        // The noise of an update with a gap was seen, and counts as the past of later spikes. Its own spikes do not.
        if (updateHasGap)
            spikeUnits.Clear();

        // A frozen block is the same few patterns over and over, which would show through in the average.
        if (!pattern.Locate(update).Frozen)
        {
            averages.AddFrame(noise.At(update), CollectionsMarshal.AsSpan(spikeUnits));
            unobservedUpdates += updateHasGap ? 1 : 0;
        }
        spikeUnits.Clear();
        updateHasGap = false;
    }

    /// <summary>Stops averaging the checks that are far from a unit's field.</summary>
    private void Focus(int unit, ReceptiveField field)
    {
        var radiusUm = (FocusSigmas * field.Shape.SigmaMajorUm) + (FocusMarginChecks * pattern.CellUm);
        averages.Focus(unit, field.Centre, radiusUm);
        focusedUnits.Add(unit);
    }
}
