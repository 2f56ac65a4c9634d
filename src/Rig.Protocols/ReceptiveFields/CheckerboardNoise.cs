using Rig.Core;
using Rig.Core.Settings;
using Rig.Experiments.Analyses;
using Rig.Stimuli.Scenes;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Protocols;

/// <summary>What mapping with noise found. The fields themselves are in <see cref="Experiment.Fields"/>.</summary>
/// <param name="Position">The centre of the target's field, or else of the clearest field.</param>
/// <param name="DiameterUm">That field's 2σ diameter.</param>
public sealed record FieldMap(
    int Units,
    int Fields,
    double NoiseSeconds,
    bool Converged,
    PointUm? Position,
    double? DiameterUm
)
{
    /// <summary>A strong contrast that drives that field's centre: 0.9 for ON, and −0.9 for OFF.</summary>
    public double? PreferredContrast { get; init; }
}

[Protocol("checkerboard-noise", "Maps receptive fields with white noise, and can stop once they have converged.")]
public record CheckerboardNoise : Protocol<FieldMap>, ICheckedSettings, IAnalysis
{
    private const double FirstFitSeconds = 10;

    [Parameter("Side of a check, rounded to whole pixels.", 0.1, 100_000)]
    public double CheckUm { get; init; } = 60;

    [Parameter("New patterns a second, rounded to whole frames.", 0.01, 2000)]
    public double UpdateHz { get; init; } = 30;

    [Parameter("Length of the noise; its longest if it may stop early.", 0.001, 86_400)]
    public double DurationS { get; init; } = 300;

    [Parameter("Contrast of binary noise, or the SD of Gaussian noise. By default 1, or 0.3.", 0, 10)]
    public double? Contrast { get; init; }

    [Parameter("How each check's value is distributed.")]
    public NoiseDistribution Distribution { get; init; }

    [Parameter("Counter-based, or ran1 to match published data.")]
    public NoiseGenerator Generator { get; init; }

    [Parameter("Seed of the noise; drawn from the run's seed if left out.")]
    public long? NoiseSeed { get; init; }

    [Parameter("Fresh updates before each frozen block.", 0, 10_000_000)]
    public int RunningUpdates { get; init; }

    [Parameter("Updates in a block that repeats; 0 for none.", 0, 10_000_000)]
    public int FrozenUpdates { get; init; }

    [Parameter("Seed of the frozen block; drawn from the run's seed if left out.")]
    public long? FrozenSeed { get; init; }

    [Parameter("Places a side to which checks jump at random; 1 keeps them still.", 1, 64)]
    public int Shifts { get; init; } = 1;

    [Parameter("Side of the square around the centre that it covers; the whole display if left out.", 1, 100_000)]
    public double? SizeUm { get; init; }

    [Parameter("How far back the spike-triggered average looks.", 10, 2000)]
    public double WindowMs { get; init; } = 500;

    [Parameter("Stops once this share of the units has converged; never, if left out.", 0.01, 1)]
    public double? ConvergedShare { get; init; }

    [Parameter("A field has converged when its centre's standard error is below this.", 0.1, 1000)]
    public double CentreErrorUm { get; init; } = 6;

    [Parameter("Classes into which the fields are sorted by size and kinetics.", 2, 8)]
    public int Classes { get; init; } = 4;

    public IEnumerable<(string Property, string Cause)> Problems()
    {
        if (RunningUpdates > 0 && FrozenUpdates == 0)
            yield return (nameof(RunningUpdates), "running_updates needs frozen_updates as well");
    }

    Findings IAnalysis.Analyse(TrialSet set)
    {
        var mapper = new FieldMapper(set.Trials[0].Epoch.Scene, set.Screen, WindowMs / 1000);
        mapper.Add(set.Trials[0]);
        return mapper.Conclude(set.Units, Classes, set.Cancel);
    }

    protected override async Task<FieldMap> Run(Experiment rig)
    {
        var checks = new Checks(CheckUm, UpdateHz, Contrast ?? (Distribution == NoiseDistribution.Binary ? 1 : 0.3))
        {
            Distribution = Distribution,
            Generator = Generator,
            Seed = NoiseSeed,
            RunningUpdates = RunningUpdates,
            FrozenUpdates = FrozenUpdates,
            FrozenSeed = FrozenSeed,
            Shifts = Shifts,
            SizeUm = SizeUm,
        };
        if (ConvergedShare is not null)
 rig.MarkClosedLoop();
        var (mapper, converged, nextFitSeconds, accepts) = (
            (FieldMapper?)null,
            false,
            FirstFitSeconds,
            rig.BeginSearch()
        );
        await foreach (var stretch in rig.Stream(checks.For(DurationS.Seconds()), every: 1.Seconds()))
        {
            if (rig.IsPreview)
                return new FieldMap(0, 0, DurationS, false, rig.Centre, 200) { PreferredContrast = 0.9 };
            mapper ??= new FieldMapper(stretch.Epoch.Scene, rig.Screen, WindowMs / 1000);
            mapper.Add(stretch);
            if (accepts.IsAccepted)
                break;
            if (mapper.Seconds < nextFitSeconds)
                continue;
            // Errors fall as the root of time, so fits grow further apart.
            nextFitSeconds = Math.Max(mapper.Seconds + 5, 1.15 * mapper.Seconds);
            if (converged = await Update(rig, mapper))
                break;
        }
        return await Conclude(rig, mapper ?? throw new OperationCanceledException(), converged, accepts.IsAccepted);
    }

    private async Task<bool> Update(Experiment rig, FieldMapper mapper)
    {
        bool IsSettled(int unit) => mapper.Fits.GetValueOrDefault(unit)?.Value?.CentreErrorUm <= CentreErrorUm;
        var units = rig.Units.Select(unit => unit.Id).ToList();
        rig.Report(await Refit(rig, mapper, [.. units.Where(unit => !IsSettled(unit))]), final: false);
        var settled = units.Count(IsSettled);
        rig.Status = $"{settled} of {units.Count} fields have converged";
        if (ConvergedShare is not { } share || settled == 0 || settled < share * units.Count)
            return false;
        rig.Choose(
            $"Stop the noise after {mapper.Seconds:0} s",
            $"{settled} of {units.Count} units have their centre to within {CentreErrorUm} µm (standard error); {100 * share:0}% was asked for.",
            new { Converged = settled, Units = units.Count }
        );
        return true;
    }

    private async Task<FieldMap> Conclude(Experiment rig, FieldMapper mapper, bool converged, bool accepted)
    {
        var units = rig.Units.Select(unit => unit.Id).ToList();
        rig.Report(await rig.Compute(cancel => mapper.Conclude(units, Classes, cancel)));
        var good = units
            .Where(unit => mapper.Fits[unit].IsGood)
            .ToDictionary(unit => unit, unit => mapper.Fits[unit].Value!);
        var why = accepted ? "The operator ended it" : "Its time is spent";
        if (accepted || (ConvergedShare is not null && !converged))
            rig.Choose(
                $"Stop the noise after {mapper.Seconds:0} s",
                $"{why}, with fields for {good.Count} of {units.Count} units."
            );
        var clearest = rig.Target is { } target
            ? good.GetValueOrDefault(target)
            : good.Values.MaxBy(field => field.PeakZ);
        return new FieldMap(
            units.Count,
            good.Count,
            mapper.Seconds,
            converged,
            clearest?.Centre,
            clearest?.DiameterUm.Value
        )
        {
            PreferredContrast =
                clearest is null ? null
                : clearest.Polarity == Models.Fields.Polarity.On ? 0.9
                : -0.9,
        };
    }

    private static Task<Findings> Refit(Experiment rig, FieldMapper mapper, List<int> units) =>
        rig.Compute(cancel =>
        {
            mapper.Refit(units, cancel);
            return mapper.Findings();
        });
}
