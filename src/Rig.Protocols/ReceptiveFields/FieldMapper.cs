using Rig.Models;
using Rig.Models.Classes;
using Rig.Models.Fields;
using Rig.Recordings.Log;
using Rig.Stimuli.Rendering;

namespace Rig.Experiments.Analyses;

/// <summary>
/// Fits receptive fields to the spike-triggered averages of checkerboard noise, as the noise goes on.
/// </summary>
/// <remarks>
/// Now and then the fields that have not converged are fitted again. Once a unit's field is certain, only the checks
/// around it are averaged, which saves time and memory. Use it from one thread at a time.
/// </remarks>
/// <param name="first">The first trial or stretch, which gives the noise and its place. It is not yet added.</param>
/// <param name="screen">The display on which it is shown.</param>
/// <param name="windowSeconds">How far back from a spike the averages reach.</param>
/// <param name="centreErrorUm">A field has converged when its centre's standard error is below this.</param>
internal sealed class FieldMapper(Trial first, Screen screen, double windowSeconds, double centreErrorUm)
{
    // Errors fall only as the square root of time, so the fits grow further apart as the noise goes on.
    private const double FirstFitSeconds = 10;
    private const double LeastSecondsBetweenFits = 5;
    private const double TimeRatioBetweenFits = 1.15;

    // A field whose peak stands this many standard deviations above the noise is certain.
    private const double CertainPeakZ = 10;

    // What is still averaged around a certain field: enough for its surround, and a margin.
    private const double FocusSigmas = 6;
    private const int FocusMarginChecks = 2;

    private readonly NoiseAverager averager = new(first, screen, windowSeconds);
    private readonly Dictionary<int, Fit<ReceptiveField>> fits = [];

    // Each unit's latest field as it is in the average, with any blur of shifted checks; null if that fit failed.
    private readonly Dictionary<int, ReceptiveField?> blurredFields = [];
    private readonly Dictionary<int, Fit<ParametricField>> parametricFits = [];
    private readonly HashSet<int> focusedUnits = [];
    private double nextFitSeconds = FirstFitSeconds;

    /// <summary>The group of the noise that it started with.</summary>
    public string Group { get; } = first.Group;

    /// <inheritdoc cref="NoiseAverager.Seconds"/>
    public double Seconds => averager.Seconds;

    /// <summary>Enough noise has been added since the last fit for another to be worth its time.</summary>
    public bool IsRefitDue => Seconds >= nextFitSeconds;

    /// <summary>Says why a cell in voltage clamp has no field.</summary>
    public static void AddRefusal(Findings findings, int unit)
    {
        const string Reason =
            "a field needs spikes, and a cell in voltage-clamp mode has none; use cell-attached or current-clamp mode";
        findings.Add(FitRecord.ReceptiveFieldModel, unit, Fit.TooLittleData<ReceptiveField>(Reason));
    }

    /// <inheritdoc cref="NoiseAverager.CanTake"/>
    public bool CanTake(Trial trial) => averager.CanTake(trial);

    /// <inheritdoc cref="NoiseAverager.HasHad"/>
    public bool HasHad(Trial trial) => trial.Group == Group && averager.HasHad(trial);

    /// <inheritdoc cref="NoiseAverager.Add"/>
    public void Add(Trial trial, int fromFrame, int toFrame) => averager.Add(trial, fromFrame, toFrame);

    /// <summary>The number of a unit's spikes that have been averaged.</summary>
    public long SpikesOf(int unit) => averager.Averages.Get(unit).Spikes;

    /// <summary>Whether a unit's latest field is placed well enough.</summary>
    public bool IsConverged(int unit) => FieldOf(unit) is { } field && field.CentreErrorUm <= centreErrorUm;

    /// <summary>Fits again those of some units that have not converged.</summary>
    public void RefitUnconverged(List<int> units, CancellationToken cancel)
    {
        nextFitSeconds = Math.Max(Seconds + LeastSecondsBetweenFits, TimeRatioBetweenFits * Seconds);
        Refit(units.FindAll(unit => !IsConverged(unit)), cancel);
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
        {
            var blurred = ParametricField.Of(AverageOf(unit), blurredFields[unit]!, cancel);
            parametricFits[unit] = averager.Blur.Sharpen(blurred);
        }

        var findings = LatestFindings(units);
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
        return findings;
    }

    /// <summary>These units' latest fits, with figures of the good fields. It fits nothing.</summary>
    public Findings LatestFindings(IReadOnlyList<int> units)
    {
        var findings = new Findings();
        var fields = new List<(int Unit, ReceptiveField Field)>();
        foreach (var unit in units.Where(fits.ContainsKey).Order())
        {
            var fit = fits[unit];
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

    /// <summary>A unit's latest field; null if that fit failed or the unit has not been fitted.</summary>
    private ReceptiveField? FieldOf(int unit) => fits.GetValueOrDefault(unit)?.Value;

    /// <summary>Fits these units again, each starting from its last field.</summary>
    private void Refit(IEnumerable<int> units, CancellationToken cancel)
    {
        foreach (var unit in units)
        {
            var start = blurredFields.GetValueOrDefault(unit);
            var blurred = ReceptiveFields.Fit(AverageOf(unit), averager.UpdateSeconds, start, cancel);
            blurredFields[unit] = blurred.Value;
            fits[unit] = averager.Blur.Sharpen(blurred);

            if (blurred.IsGood && blurred.Value.PeakZ > CertainPeakZ && !focusedUnits.Contains(unit))
                Focus(unit, blurred.Value);
        }
    }

    private Sta AverageOf(int unit) => averager.Blur.WithSharedNoise(averager.Averages.Get(unit));

    /// <summary>Stops averaging the checks that are far from a unit's field.</summary>
    private void Focus(int unit, ReceptiveField field)
    {
        var radiusUm = (FocusSigmas * field.Shape.SigmaMajorUm) + (FocusMarginChecks * averager.Grid.CheckUm);
        averager.Averages.Focus(unit, field.Centre, radiusUm);
        focusedUnits.Add(unit);
    }
}
