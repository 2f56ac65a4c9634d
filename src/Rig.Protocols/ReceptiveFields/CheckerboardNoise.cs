using Rig.Core;
using Rig.Core.Settings;
using Rig.Experiments.Analyses;
using Rig.Models;
using Rig.Models.Fields;
using Rig.Recordings.Log;
using Rig.Stimuli.Scenes;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Protocols;

/// <summary>Maps every unit's receptive field from its spike-triggered average of a flickering checkerboard.</summary>
/// <remarks>
/// The noise is one long epoch, whose response arrives in stretches of a second while it is being shown. Each stretch
/// is added to the averages, and now and then the fields that have not converged are fitted again. The noise ends when
/// its time is spent, when the operator accepts the fields, or when <see cref="ConvergedShare"/> is reached. A new
/// group or a move of the centre starts those averages afresh. The stored fields come from the noise as a whole.
/// </remarks>
[Protocol("checkerboard-noise", "Maps receptive fields with white noise, and can stop once they have converged.")]
public record CheckerboardNoise : Protocol<FieldMap>, ICheckedSettings, IAnalysis, INoiseSettings
{
    // A preview finds no field, so it reports a typical one with which later steps can go on.
    private const double PreviewDiameterUm = 200;

    private const double BinaryContrast = 1;
    private const double GaussianContrast = 0.3;
    private const double StrongContrast = 0.9;

    /// <summary>The side of a check in µm. With <see cref="Shifts"/>, each shift is rounded to whole pixels.</summary>
    [Parameter("Side of a check, rounded to whole pixels.", 0.1, 100_000)]
    public double CheckUm { get; init; } = 60;

    /// <summary>How often the pattern changes, in Hz. The averages have one lag for each update.</summary>
    [Parameter("New patterns a second, rounded to whole frames.", 0.01, 2000)]
    public double UpdateHz { get; init; } = 30;

    /// <summary>How long the noise lasts, in seconds, with any frozen blocks.</summary>
    [Parameter("Length of the noise; its longest if it may stop early.", 0.001, 86_400)]
    public double DurationS { get; init; } = 300;

    /// <summary>The Weber contrast of the checks. Null means 1 for binary noise, and 0.3 for Gaussian noise.</summary>
    [Parameter("Contrast of binary noise, or the SD of Gaussian noise. By default 1, or 0.3.", 0, 10)]
    public double? Contrast { get; init; }

    /// <summary>Whether a check is either bright or dark, which is the default, or takes Gaussian values.</summary>
    [Parameter("How each check's value is distributed.")]
    public NoiseDistribution Distribution { get; init; }

    /// <inheritdoc/>
    [Parameter(NoiseSettings.GeneratorHelp)]
    public NoiseGenerator Generator { get; init; }

    /// <inheritdoc/>
    [Parameter(NoiseSettings.NoiseSeedHelp)]
    public long? NoiseSeed { get; init; }

    /// <summary>The length of a running block, in updates. It needs <see cref="FrozenUpdates"/> as well.</summary>
    [Parameter("Fresh updates before each frozen block.", 0, 10_000_000)]
    public int RunningUpdates { get; init; }

    /// <summary>The length of the frozen block, in updates. Frozen blocks are left out of the averages.</summary>
    [Parameter("Updates in a block that repeats; 0 for none.", 0, 10_000_000)]
    public int FrozenUpdates { get; init; }

    /// <inheritdoc/>
    [Parameter(NoiseSettings.FrozenSeedHelp)]
    public long? FrozenSeed { get; init; }

    /// <summary>
    /// The number of positions of the checkerboard along each axis, within one check. With 4, checks of 120 µm are
    /// moved in steps of 30 µm, and the fields are mapped on that finer grid.
    /// </summary>
    [Parameter("Places a side to which checks jump at random; 1 keeps them still.", 1, 64)]
    public int Shifts { get; init; } = 1;

    /// <summary>Confines the noise to a square on the rig's centre, with this side in µm.</summary>
    [Parameter("Side of the square around the centre that it covers; the whole display if left out.", 1, 100_000)]
    public double? SizeUm { get; init; }

    /// <summary>The length of the averages, in ms. It is rounded to whole updates, and is at least two.</summary>
    [Parameter("How far back the spike-triggered average looks.", 10, 2000)]
    public double WindowMs { get; init; } = 500;

    /// <summary>The share of the good units that must reach <see cref="CentreErrorUm"/> for an early stop.</summary>
    [Parameter("Stops once this share of the units has converged; never, if left out.", 0.01, 1)]
    public double? ConvergedShare { get; init; }

    /// <summary>
    /// The precision asked of a field's position, in µm. A field that has reached it is not fitted again until the end.
    /// </summary>
    [Parameter("A field has converged when its centre's standard error is below this.", 0.1, 1000)]
    public double CentreErrorUm { get; init; } = 6;

    /// <summary>The number of clusters that k-means makes of the fields, once the noise has ended.</summary>
    [Parameter("Classes into which the fields are sorted by size and kinetics.", 2, 8)]
    public int Classes { get; init; } = 4;

    /// <inheritdoc/>
    public IEnumerable<(string Property, string Cause)> Problems()
    {
        if (RunningUpdates > 0 && FrozenUpdates == 0)
            yield return (nameof(RunningUpdates), "running_updates needs frozen_updates as well");
    }

    /// <summary>
    /// True, since the noise is one long trial, of which only the updates near a gap need be left out.
    /// </summary>
    bool IAnalysis.HandlesGaps => true;

    /// <inheritdoc/>
    bool IAnalysis.HandlesGapsByUnit => true;

    private double WindowSeconds => WindowMs / 1000;

    /// <summary>Maps the fields again from a recording, in which the whole noise is one trial.</summary>
    Findings IAnalysis.Analyse(TrialSet set) => new FieldAnalysis(WindowSeconds, CentreErrorUm, Classes).Analyse(set);

    /// <inheritdoc/>
    protected override async Task<FieldMap> Run(Experiment rig)
    {
        if (ConvergedShare is not null)
            rig.MarkClosedLoop();
        var acceptance = rig.BeginSearch();

        // A mapper needs the scene as it is shown, with its seeds, and that comes with a stretch.
        FieldMapper? mapper = null;
        var stretches = new List<Trial>();
        var hasConverged = false;
        var earlierSeconds = 0.0;
        await foreach (var stretch in rig.Stream(NoiseStimulus(), every: FieldAnalysis.StretchLength))
        {
            if (rig.IsPreview)
                return PreviewResult(rig);

            var followsMove = stretches is [.., var last] && last.Faults.HasFlag(TrialFaults.Moved);
            if (mapper is null || followsMove || stretch.Group != mapper.Group || !mapper.CanTake(stretch))
            {
                earlierSeconds += mapper?.Seconds ?? 0;
                mapper = new FieldMapper(stretch, rig.Screen, WindowSeconds, CentreErrorUm);
            }
            stretches.Add(stretch.WithSpikeTimesOnly());
            mapper.Add(stretch, stretch.FirstFrame, stretch.FirstFrame + stretch.FrameCount);

            var isSound = (stretch.Faults & (TrialFaults.Moved | TrialFaults.Rejected)) == TrialFaults.None;
            hasConverged = mapper.IsRefitDue && isSound && await RefitAndCheck(rig, mapper);
            if (hasConverged || (acceptance.IsAccepted && !rig.HasTrialsWaiting))
                break;
        }

        // With no stretch at all, the noise was stopped before its first frame.
        if (mapper is null)
            throw new OperationCanceledException();

        var analysis = new FieldAnalysis(WindowSeconds, CentreErrorUm, Classes) { Running = mapper };
        var findings = await rig.Analyse(analysis, [Trial.Join(stretches)]);
        rig.Report(findings);
        var map = Conclude(rig, findings, earlierSeconds + mapper.Seconds, hasConverged, acceptance.IsAccepted);
        return map with { Undecided = findings.Fits.Count(fit => IsUndecided(fit, mapper)) };
    }

    private static List<int> GoodUnits(Experiment rig) => [.. rig.Units.Select(unit => unit.Id)];

    private static bool IsUndecided(FitRecord fit, FieldMapper mapper) =>
        fit.Model == FitRecord.ReceptiveFieldModel
        && fit.Verdict == Parameter.Word(nameof(Verdict.TooLittleData))
        && fit.Group == mapper.Group
        && mapper.SpikesOf(fit.Unit) > 0;

    private static double? PreferredContrastOf(ReceptiveField? field)
    {
        if (field is null)
            return null;
        return field.Polarity == Polarity.On ? StrongContrast : -StrongContrast;
    }

    private Stimulus NoiseStimulus()
    {
        var defaultContrast = Distribution == NoiseDistribution.Binary ? BinaryContrast : GaussianContrast;
        var noise = new Checks(CheckUm, UpdateHz, Contrast ?? defaultContrast)
        {
            Distribution = Distribution,
            RunningUpdates = RunningUpdates,
            FrozenUpdates = FrozenUpdates,
            Shifts = Shifts,
            SizeUm = SizeUm,
        };
        return noise.SeededBy(this).For(DurationS.Seconds());
    }

    private FieldMap PreviewResult(Experiment rig) =>
        new(Units: 0, Fields: 0, DurationS, Converged: false, rig.Centre, PreviewDiameterUm)
        {
            PreferredContrast = StrongContrast,
        };

    /// <summary>Fits and shows the fields so far. If enough have converged, it stores the choice to stop.</summary>
    /// <returns>Whether the noise should stop.</returns>
    private async Task<bool> RefitAndCheck(Experiment rig, FieldMapper mapper)
    {
        var units = GoodUnits(rig);
        try
        {
            var findings = await rig.Compute(cancel =>
            {
                mapper.RefitUnconverged(units, cancel);
                return mapper.LatestFindings(units);
            });
            rig.Report(findings, final: false);
        }
        catch (Exception error) when (error is not OperationCanceledException)
        {
            rig.Warn($"The fields could not be fitted while the noise went on: {error.Message}");
            return false;
        }

        var converged = units.Count(mapper.IsConverged);
        rig.Status = $"{converged} of {units.Count} fields have converged";

        // Noise that has been shown already is too good to leave out.
        if (ConvergedShare is not { } share || rig.HasTrialsWaiting)
            return false;
        if (converged == 0 || converged < share * units.Count)
            return false;

        rig.Choose(
            $"Stop the noise after {mapper.Seconds:0} s",
            $"{converged} of {units.Count} units have their centre to within {CentreErrorUm} µm (standard error); "
                + $"{100 * share:0}% was asked for.",
            new { Converged = converged, Units = units.Count }
        );
        return true;
    }

    private FieldMap Conclude(Experiment rig, Findings findings, double seconds, bool hasConverged, bool isAccepted)
    {
        var units = GoodUnits(rig);
        var fields = units.Select(findings.Of<ReceptiveField>).OfType<ReceptiveField>().ToList();
        var failedToConverge = ConvergedShare is not null && !hasConverged;
        if (isAccepted || failedToConverge)
        {
            var why = isAccepted ? "The operator ended it" : "Its time is spent";
            rig.Choose(
                $"Stop the noise after {seconds:0} s",
                $"{why}, with fields for {fields.Count} of {units.Count} units."
            );
        }

        var reported = rig.Target is { } target
            ? findings.Of<ReceptiveField>(target)
            : fields.MaxBy(field => field.PeakZ);
        var diameterUm = reported?.DiameterUm.Value;
        return new FieldMap(units.Count, fields.Count, seconds, hasConverged, reported?.Centre, diameterUm)
        {
            PreferredContrast = PreferredContrastOf(reported),
        };
    }
}
