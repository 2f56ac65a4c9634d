using Rig.Experiments.Analyses;
using Rig.Experiments.Protocols;
using Rig.Recordings;
using Rig.Recordings.Log;

namespace Rig.Tests.Selection;

/// <summary>Holds every protocol that has an analysis to the same rules about gaps and rejected epochs.</summary>
public sealed class SelectionPropertyTests
{
    private const int CellSeed = 1;
    private const int Spoilings = 3;
    private const double MostStandardErrors = 5;

    /// <summary>These fit their models within the fields that noise has mapped.</summary>
    private static readonly string[] NeedFields =
    [
        "blurred-images",
        "flashed-images",
        "image-against-disc",
        "local-contrast-pairs",
        "population-images",
    ];

    /// <summary>The protocols that have no analysis of their own, each with the reason.</summary>
    private static readonly Dictionary<string, string> WithoutAnalysis = new()
    {
        ["adaptive-noise"] = "its steps of noise have theirs",
        ["current-steps"] = "it has sweeps of the amplifier, and no trials",
        ["dynamic-clamp"] = "it has sweeps of the amplifier, and no trials",
        ["seal-test"] = "it has sweeps of the amplifier, and no trials",
        ["voltage-steps"] = "it has sweeps of the amplifier, and no trials",
        ["holding-potential"] = "it only changes a setting",
        ["new-cell"] = "it only changes a setting",
        ["set-amplifier"] = "it only changes a setting",
        ["set-group"] = "it only changes a setting",
        ["set-light"] = "it only changes a setting",
        ["set-spike-detection"] = "it only changes a setting",
    };

    /// <summary>Whichever of these a protocol has make it short, unless it has its own below.</summary>
    private static readonly string[] Brief = ["repeats=6", "grey_ms=300", "size_px=96", "patches=3", "candidates=100"];

    private static readonly Dictionary<string, string[]> OwnSettings = new()
    {
        ["alternating-clamp"] = ["repeats=8", "stimulus='spot'", "contrast=-0.9"],
        ["blurred-images"] = ["repeats=3", "image_count=20", "scales_um=[0,120]", "grey_ms=150"],
        ["centre-surround-noise"] = ["repeats=6", "duration_s=8", "contrast=0.45"],
        ["checkerboard-noise"] = ["duration_s=150"],
        ["chirp"] = ["sweep_s=2"],
        ["contrast-pairs"] = ["repeats=8", "angles=8", "radii=5", "least_radius=0.2"],
        ["drifting-gratings"] = ["repeats=4", "directions=4", "frequency_hz=2"],
        ["drifting-square-gratings"] = ["repeats=4", "directions=4", "cycles=6"],
        ["expanding-spots"] = ["contrast=-0.9"],
        ["find-size"] = ["error_share=0.01"],
        ["fixation-movie"] = ["repeats=3"],
        ["flashed-images"] = ["repeats=2", "image_count=40", "grey_ms=150"],
        ["full-field-noise"] = ["repeats=5", "running_updates=900"],
        ["health-check"] = ["duration_s=3", "contrast=0.5"],
        ["image-against-disc"] = ["image_count=1", "repeats=8"],
        ["iso-response"] = ["longest_s=90"],
        ["light-steps"] = ["repeats=12", "step_ms=500"],
        ["local-contrast-pairs"] = ["repeats=100", "flashes=20", "radii=3", "separation_um=320"],
        ["model-duel"] = ["sequence_s=6", "longest_s=70", "certainty=100"],
        ["moving-bar"] = ["repeats=4", "directions=4", "speed_um_per_s=1700"],
        ["natural-intensities"] = ["repeats=4", "places=12"],
        ["population-images"] = ["image_count=60", "longest_s=35", "weight_error=0.01"],
        ["reversing-gratings"] =
        [
            "repeats=3",
            "bars_um=[60,120,240]",
            "phases=[1,1,1]",
            "reversal_ms=200",
            "reversals=10",
        ],
        ["shifted-noise"] = ["duration_s=150"],
        ["shifting-grating"] = ["repeats=10", "fixation_ms=300", "contrast=1", "period_um=480"],
        ["sinusoidal-reversal"] = ["repeats=3", "bars_um=[20,40,80,160,300]"],
        ["tailored-images"] = ["patches=5", "polarity='off'", "longest_s=50", "error_share=0"],
    };

    private static readonly Lazy<string> Centred = new(() =>
    {
        using var cell = new PatchedCellRuns(CellSeed);
        cell.Run("spot", "repeats=1");
        return cell.Centred;
    });

    public static TheoryData<string> ProtocolsWithAnAnalysis =>
        [.. Catalogue.All.Where(entry => entry.Defaults is IAnalysis).Select(entry => entry.Name)];

    [Fact]
    public void Catalogue_EveryProtocol_HasAnAnalysisThatIsTestedHereOrAReasonForNone()
    {
        var others = Catalogue.All.Where(entry => entry.Defaults is not IAnalysis).Select(entry => entry.Name);
        Assert.Equal(string.Join(' ', WithoutAnalysis.Keys.Order()), string.Join(' ', others.Order()));
    }

    [Theory]
    [Long]
    [MemberData(nameof(ProtocolsWithAnAnalysis))]
    public void Fit_GapsAndRejectionsAtRandom_LeaveEstimatesUnbiasedOrChangeTheVerdict(string name)
    {
        // A duel has a winner only on a cell with suppression.
        var simulation = name == "model-duel" ? "kinds = ['divisive']" : "";
        var mode = name == "alternating-clamp" ? "voltage-clamp" : "cell-attached";
        using var cell = new PatchedCellRuns(CellSeed, simulation, mode, umPerPx: 12);
        cell.Run(cell.Write("plan.toml", PlanFor(name)));
        var clean = cell.Last;
        Assert.Empty(clean.Notes(NoteKind.Alarm));
        Assert.Equal(Results.All(clean), Results.All(Results.Refit(clean)));

        // Some protocols only draw. The others must have an estimate here for spoiling to bias.
        var fits = clean.Fits.Where(fit => fit.Step == clean.All<EpochQueued>().Last().Step).ToList();
        var reasons = string.Join('\n', fits.Select(fit => $"{fit.Model}: {fit.Reason}"));
        Assert.True(fits.Count == 0 || fits.Exists(fit => fit.Verdict == FitRecord.Good), reasons);

        using var folder = new TempFolder();
        for (var seed = 1; seed <= Spoilings; seed++)
        {
            var spoilt = new SpoiltCopy(clean, seed);
            Recording Fitted(bool bursts, bool isAdmitted) =>
                Results.Refit(spoilt.Write(folder["copy"], bursts, isAdmitted));

            var silent = Fitted(bursts: false, isAdmitted: true);
            AssertAgreesWithinErrors(clean, silent);
            if (seed > 1)
                continue;

            // What happened in the spoilt stretches leaves no trace, as it would if they were not left out.
            Assert.Equal(Results.All(silent), Results.All(Fitted(bursts: true, isAdmitted: true)));
            var unselected = Fitted(bursts: true, isAdmitted: false);
            Assert.NotEqual(Results.All(silent, withReasons: false), Results.All(unselected, withReasons: false));
        }
    }

    [Theory]
    [Long]
    [InlineData("shifted-noise")]
    [InlineData("find-size")]
    [InlineData("image-against-disc")]
    [InlineData("population-images")]
    [InlineData("iso-response")]
    [InlineData("tailored-images")]
    public void Fit_ClosedLoopRunThatLostSamples_GivesWhatWasFittedLive(string name)
    {
        using var cell = new PatchedCellRuns(CellSeed, "lost_share = 0.08\nlost_ms = 200", umPerPx: 12);
        cell.Run(cell.Write("plan.toml", PlanFor(name)));

        Assert.Contains("left out for lost samples", cell.Last.Fits.Last().Reason);
        Assert.Equal(Results.All(cell.Last), Results.All(Results.Refit(cell.Last)));
    }

    private static void AssertAgreesWithinErrors(Recording clean, Recording spoilt)
    {
        var step = clean.All<EpochQueued>().Last().Step;
        foreach (var fit in spoilt.Fits.Where(fit => fit.Step == step))
        {
            Assert.Contains("left out", fit.Reason);
            var whole = clean.Fits.FirstOrDefault(other => (other.Step, other.Model) == (step, fit.Model));
            if (fit.Verdict != FitRecord.Good || whole?.Verdict != FitRecord.Good)
                continue;

            foreach (var (key, error) in fit.Errors.Where(error => whole.Errors.ContainsKey(error.Key)))
            {
                var allowed = MostStandardErrors * double.Hypot(error, whole.Errors[key]);
                var difference = Math.Abs(fit.Values[key] - whole.Values[key]);
                Assert.False(
                    difference > allowed + 1e-9,
                    $"{fit.Model} {key} is {fit.Values[key]} ± {error}, and {whole.Values[key]} from all the data."
                );
            }
        }
    }

    private static string PlanFor(string name)
    {
        var keys = Catalogue.Find(name)!.Parameters.Select(parameter => parameter.Key).ToHashSet();
        var settings = OwnSettings
            .GetValueOrDefault(name, [])
            .Concat([.. Brief, Centred.Value])
            .DistinctBy(setting => setting.Split('=')[0])
            .Where(setting => keys.Contains(setting.Split('=')[0]));

        var earlierStep = name switch
        {
            "model-duel" => "[[step]]\nprotocol='full-field-noise'\nrepeats=4\n",
            _ when NeedFields.Contains(name) => "[[step]]\nprotocol='checkerboard-noise'\nduration_s=120\n",
            _ => "",
        };
        return $"{earlierStep}[[step]]\nprotocol='{name}'\n{string.Join('\n', settings)}\n";
    }
}
