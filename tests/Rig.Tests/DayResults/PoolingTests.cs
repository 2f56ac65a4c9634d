using System.Text.Json.Nodes;
using Rig.Recordings;
using Rig.Recordings.Log;

namespace Rig.Tests.DayResults;

[Long]
public sealed class PoolingTests
{
    private const string Steps = "light-steps --set step_ms=500 --set grey_ms=500";
    private const string Spot = "spot --set repeats=1";

    [Fact]
    public void Noise_OfThreeRuns_FindsTheTrueFieldWithASmallerErrorThanEach()
    {
        using var day = new RecordedDay();
        day.Run("a", "checkerboard-noise --set duration_s=50 --cell c1");
        day.Run("b", "checkerboard-noise --set duration_s=40");
        day.Run("c", "checkerboard-noise --set duration_s=50");

        var result = day.Pool();

        var pooled = Assert.Single(result.Items("pools")).Items("fits").Single(IsField);
        var truth = SmallRig.Truth(Recording.Open(day["a"])).Cells[0];
        var errorUm = pooled.Value("centre_error_um");
        Assert.InRange(
            double.Hypot(pooled.Value("x_um") - truth.XUm, pooled.Value("y_um") - truth.YUm),
            0,
            4 * errorUm
        );
        Assert.Equal(truth.DiameterUm, pooled.Value("diameter_um"), tolerance: 4 * pooled.Error("diameter_um"));

        var singles = result.Items("fits").FindAll(IsField);
        Assert.Equal(3, singles.Count);
        Assert.All(singles, single => Assert.True(errorUm < 0.85 * single.Value("centre_error_um")));
    }

    [Fact]
    public void FullFieldNoise_OfTwoRuns_IsFittedToAllTheirSpikesAndKeepsTheirFrozenBlocksApart()
    {
        const string Noise = "full-field-noise --set repeats=6 --set running_updates=900 --set frozen_updates=120";
        using var day = new RecordedDay(folder =>
            SmallPatchRig.Write(folder, simulation: "kinds = ['linear']", umPerPx: 24)
        );
        day.Run("a", $"{Noise} --cell c1");
        day.Run("b", Noise);

        var result = day.Pool();

        List<JsonNode> Singles(string model) => result.Items("fits").FindAll(fit => fit.Text("model") == model);
        JsonNode Pooled(string model) =>
            result.Items("pools").Single().Items("fits").Single(fit => fit.Text("model") == model);
        Assert.Equal(2, Singles("flicker-ln").Count);
        var spikes = Singles("spike-triggered-covariance").Sum(fit => fit.Value("spikes"));
        Assert.InRange(Pooled("spike-triggered-covariance").Value("spikes"), 0.97 * spikes, spikes);

        // Spikes that were set against the wrong noise would tell nothing, and unlike blocks would not be reliable.
        Assert.True(
            Pooled("flicker-ln").Value("bits_per_spike")
                > 0.9 * Singles("flicker-ln").Min(fit => fit.Value("bits_per_spike"))
        );
        Assert.Equal(Singles("unit-selection")[0].Value("reliability"), Pooled("unit-selection").Value("reliability"));
        Assert.Contains("the frozen blocks differ", Pooled("flicker-ln").Text("reason"));
    }

    [Fact]
    public void Steps_OfTwoGroupsAndTwoCells_PoolOnlyWithinEachAndHeedEachRunsOwnRejections()
    {
        using var day = new RecordedDay();
        day.Run("a", $"{Steps} --set repeats=6 --cell c1 --group control");
        day.Run("b", $"{Steps} --set repeats=8");
        day.Run("drug", $"{Steps} --set repeats=6 --group drug");
        day.Run("other", $"{Steps} --set repeats=2 --cell c2 --group control");
        Annotations.Append(day["a"], Annotations.Make("epoch 1", "reject"));

        var result = day.Pool();

        var fits = Assert.Single(result.Items("pools")).Items("fits");
        Assert.Equal(["control", "drug"], fits.Select(fit => fit.Text("group")));
        Assert.Equal(["other"], result.Texts("not_pooled", "run"));
        Assert.Contains("1 of 28 trials were left out as rejected", fits[0].Text("reason"));

        // A mean over both runs' trials is the mean of their means, weighted by the trials that count.
        var singles = result.Items("fits").ToDictionary(fit => fit.Text("run"));
        RigCli.Succeed("export", day.Folder, "--tables", day.Temp["tables"]);
        double StepsDown(string run) =>
            RecordedDay
                .ReadCsv(day.Temp[$"tables/{run}/trials.csv"])
                .Count(trial => trial["counted"] == "1" && double.Parse(trial["condition_contrast"]) < 0);
        double Sum(string run) => StepsDown(run) * singles[run].Value("off_response");

        Assert.Equal((Sum("a") + Sum("b")) / (StepsDown("a") + StepsDown("b")), fits[0].Value("off_response"), 6);
        Assert.Equal(singles["drug"].Value("off_response"), fits[1].Value("off_response"), 9);
    }

    [Theory]
    [InlineData(Spot, null, $"{Spot} --set contrast=0.25", "in contrast")]
    [InlineData(Spot, null, $"{Spot} --set centre=[60,0]", "in its centre")]
    [InlineData(Spot, "set-light --set background=0.2 --set adapt_s=0.1", Spot, "in its light")]
    [InlineData("flashed-images --set repeats=1 --set image_count=4", null, null, "the stimuli that its conditions")]
    [InlineData("checkerboard-noise --set duration_s=1 --set noise_seed=7", null, null, "the same noise")]
    public void Steps_ThatDoNotAgree_AreNotPooledAndTheReasonIsGiven(
        string first,
        string? between,
        string? second,
        string why
    )
    {
        using var day = new RecordedDay();
        day.Run("a", first);
        if (between is not null)
            day.Run("between", between);
        day.Run("b", second ?? first);

        var result = day.Pool();

        Assert.Empty(result.Items("pools"));
        Assert.Contains(why, result.Items("not_pooled").Single(step => step.Text("run") == "b").Text("reason"));
    }

    [Fact]
    public void Steps_AtTwoHoldingPotentials_AreNeitherPooledNorReplaceEachOther()
    {
        using var day = new RecordedDay(folder => SmallPatchRig.Write(folder, "voltage-clamp", umPerPx: 12));
        day.Run("a", $"{Steps} --set repeats=2");
        day.Run("hold", "holding-potential --set holding_mv=0");
        day.Run("b", $"{Steps} --set repeats=2");

        var result = day.Pool();

        Assert.Empty(result.Items("pools"));
        Assert.All(result.Texts("not_pooled", "reason"), reason => Assert.Contains("in its amplifier", reason));
        var cell = RigCli.Succeed("info", day.Folder, "--cell", "#1", "--json").Json.Cells()[0];
        Assert.Equal(["voltage-clamp at -60 mV", "voltage-clamp at 0 mV"], cell.Texts("fits", "amplifier"));
    }

    [Fact]
    public void FullFieldStimuli_AtTwoCentres_ArePooled()
    {
        using var day = new RecordedDay();
        day.Run("a", "chirp --set repeats=1");
        day.Run("b", "chirp --set repeats=1 --set centre=[60,0]");

        var pool = Assert.Single(day.Pool().Items("pools"));

        Assert.Equal(["a", "b"], pool.Texts("steps", "run"));
        Assert.Contains("transience", pool.Texts("fits", "model"));
    }

    [Fact]
    public void Units_OfAnArray_FollowALaterMergeAndAreNotPooledWithoutTheJournal()
    {
        using var day = new RecordedDay(folder => SmallRig.Write(folder));
        day.Run("a", $"{Steps} --set repeats=6 --cell p1");
        day.Run("b", $"{Steps} --set repeats=6");
        day.Run("later", Spot);
        var apart = Assert.Single(day.Pool().Items("pools")).Items("fits").FindAll(IsGood);
        var pair = apart.OrderByDescending(fit => fit.Value("off_response")).Take(2).OrderBy(UnitOf).ToList();

        var units = Recording.Open(day["later"]).Units.Where(unit => unit.Id != UnitOf(pair[1])).ToList();
        var merge = new Dictionary<int, int> { [UnitOf(pair[1])] = UnitOf(pair[0]) };
        var record = LogFormat.Encode(new UnitList(units) { MergedInto = merge });
        File.AppendAllBytes(new RecordingLayout(day["later"]).Log, record);

        var merged = Assert.Single(day.Pool().Items("pools")).Items("fits");
        Assert.DoesNotContain(UnitOf(pair[1]), merged.Select(UnitOf));
        var joined = merged.Single(fit => UnitOf(fit) == UnitOf(pair[0]));
        Assert.Equal(pair.Sum(fit => fit.Value("off_response")), joined.Value("off_response"), 6);

        File.Delete(day["day.jsonl"]);
        var result = day.Pool();
        Assert.Empty(result.Items("pools"));
        Assert.All(result.Texts("not_pooled", "reason"), reason => Assert.Contains("sorted in that run alone", reason));
    }

    private static bool IsField(JsonNode fit) => fit.Text("model") == FitRecord.ReceptiveFieldModel;

    private static bool IsGood(JsonNode fit) => fit.Text("verdict") == FitRecord.Good;

    private static int UnitOf(JsonNode fit) => (int)fit["unit"]!;
}
