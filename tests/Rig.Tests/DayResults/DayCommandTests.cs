using System.Text.RegularExpressions;
using Rig.Recordings;

namespace Rig.Tests.DayResults;

/// <summary>Two cells of two animals. The second has labels that a page, a sheet or a disk could misread.</summary>
public sealed class TwoCellDay : IDisposable
{
    public TwoCellDay()
    {
        const string steps = "light-steps --set repeats=6 --set step_ms=500 --set grey_ms=500";
        Day.Run("seal", "seal-test --set duration_s=1 --animal m1 --preparation left --cell c1");
        Day.Run("before", $"{steps} --group control");
        Day.Run("during", $"{steps} --group drug --set contrast=0.8");
        Day.Run("after", $"{steps} --group wash");
        Day.Run("odd#run%", $"{steps} --animal <b> --cell =1+1 --group a/b");
    }

    internal RecordedDay Day { get; } = new();

    public void Dispose() => Day.Dispose();
}

[Long]
public sealed partial class DayCommandTests(TwoCellDay recorded) : IClassFixture<TwoCellDay>, IDisposable
{
    private readonly RecordedDay day = recorded.Day;
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Info_OfADay_IsATreeWithItsTimeline()
    {
        var info = RigCli.Succeed("info", day.Folder, "--json").Json;

        Assert.Equal(["m1", "<b>"], info.Texts("animals", "label"));
        var cell = info.Cells()[0];
        Assert.Equal(["", "control", "drug", "wash"], cell.Texts("groups", "label"));
        Assert.Equal(["during"], cell.Items("groups")[2].Texts("runs", "name"));
        var textsByKind = info.Items("timeline").ToLookup(seen => seen.Text("kind"), seen => seen.Text("text"));
        Assert.Equal(["control", "drug", "wash", "a/b"], textsByKind["group"]);
        Assert.EndsWith("MΩ", Assert.Single(textsByKind["seal-test"]));
        Assert.True((bool)info["complete"]!);
        Assert.Matches(@"Cell c1 \(#1\)[\s\S]*Group drug\s+during", RigCli.Succeed("info", day.Folder).Out);
    }

    [Fact]
    public void Info_OfACellHoweverNamed_HasItsFitsByGroupWithTheLight()
    {
        var byLabel = RigCli.Succeed("info", day.Folder, "--cell", "C1", "--json");

        var fits = Assert.Single(byLabel.Json.Cells()).Items("fits").FindAll(fit => fit.Text("model") == "on-off");
        Assert.Equal(["control", "drug", "wash"], fits.Select(fit => fit.Text("group")));
        Assert.All(fits, fit => Assert.Equal(0.5, (double)fit["background"]!));
        Assert.Equal(byLabel.Out, RigCli.Succeed("info", day.Folder, "--cell", "#1", "--json").Out);
    }

    [Theory]
    [InlineData("info", "", "--cell c9", "no cell 'c9'")]
    [InlineData("info", "before", "--cell c1", "is a single run")]
    [InlineData("fit", "before", "--pool", "name the day's folder")]
    [InlineData("fit", "", "--phy sorted", "belongs to one run")]
    public void Commands_WithAFlagThatDoesNotSuitTheFolder_SayWhy(
        string command,
        string inside,
        string flags,
        string why
    )
    {
        var result = RigCli.Run([command, day[inside], .. flags.Split(' ')]);

        Assert.Equal(2, result.Status);
        Assert.Contains(why, result.Error);
    }

    [Fact]
    public void Report_OfADay_HasGroupsSideBySideAndLinksThatLeadToReports()
    {
        RigCli.Succeed("report", day.Folder, "--out", folder["page.html"]);

        var page = File.ReadAllText(folder["page.html"]);
        Assert.Contains("<th>control</th><th>drug</th><th>wash</th>", page);
        Assert.Contains("contrast was 1 in control, 0.8 in drug, 1 in wash", page);
        Assert.Contains("&lt;b&gt;", page);
        Assert.DoesNotContain("<b>", page);

        var links = FileLinks().Matches(page).Select(link => Uri.UnescapeDataString(link.Groups[1].Value)).ToHashSet();
        Assert.Equal(5, links.Count);
        Assert.All(links, link => Assert.True(File.Exists(folder[link]), link));
    }

    [Fact]
    public void Report_OfACell_DrawsItsGroupsInOneRow()
    {
        RigCli.Succeed("report", day.Folder, "--cell", "c1", "--out", folder["page.html"]);

        var page = File.ReadAllText(folder["page.html"]);
        var row = page.Split("<div class=\"figures")
            .First(part => part.StartsWith(" compared", StringComparison.Ordinal));
        Assert.Equal(["control", "drug", "wash"], GroupHeadings().Matches(row).Select(match => match.Groups[1].Value));
        Assert.DoesNotContain("=1+1", page);
    }

    [Fact]
    public void Fit_OfACopiedDay_GivesTheLiveFitsInOneTableAndMakesNoNewRun()
    {
        var copy = CopyOfDay();
        RigCli.Succeed("fit", copy);
        RigCli.Succeed("report", copy);

        var rows = RecordedDay.ReadCsv(Path.Combine(copy, "refit", "fits.csv"));
        var row = rows.Single(row => row["run"] == "before" && row["quantity"] == "off_response");
        string[] place = ["animal", "preparation", "cell", "group", "step", "protocol", "model", "unit"];
        Assert.Equal(["m1", "left", "c1", "control", "0", "light-steps", "on-off", "0"], place.Select(key => row[key]));
        Assert.Equal(Recording.Open(day["before"]).Fits.Single().Values["off_response"], double.Parse(row["value"]), 9);
        Assert.NotEmpty(Directory.GetFiles(Path.Combine(copy, "refit", "odd-run", "figures"), "*-a-b.png"));
        Assert.Contains("5 of 5 runs", RigCli.Succeed("info", copy).Out);
        Assert.Equal(2, RigCli.Run("fit", copy, "--out", Path.Combine(copy, "refit")).Status);
    }

    [Fact]
    public void Export_OfADay_WritesItsTablesAndAFileForEachRun()
    {
        RigCli.Succeed("export", day.Folder, "--tables", folder["tables"], "--nwb", folder["nwb"]);

        var cells = RecordedDay.ReadCsv(folder["tables/cells.csv"]);
        Assert.Equal(["c1", "'=1+1"], cells.Select(cell => cell["cell"]));
        Assert.StartsWith("seal", cells[0]["last_seal_test"]);
        Assert.Equal(5, RecordedDay.ReadCsv(folder["tables/timeline.csv"]).Count);
        Assert.Contains(RecordedDay.ReadCsv(folder["tables/fits.csv"]), row => row["group"] == "a/b");

        var names = RecordedDay.ReadCsv(folder["tables/runs.csv"]).ConvertAll(run => run["exported_as"]);
        Assert.Equal(["seal", "before", "during", "after", "odd-run"], names);
        Assert.All(names, name => Assert.True(File.Exists(folder[$"nwb/{name}.nwb"])));
        Assert.All(RecordedDay.ReadCsv(folder["tables/during/fits.csv"]), row => Assert.Equal("drug", row["group"]));
    }

    [Theory]
    [InlineData("taken")]
    [InlineData("taken/file/below")]
    [InlineData("tables")]
    [InlineData("tables/inside")]
    public void Export_WithOneTargetThatCannotBeUsed_WritesNone(string nwb)
    {
        folder.Write("taken/file", "text");

        var result = RigCli.Run("export", day.Folder, "--tables", folder["tables"], "--nwb", folder[nwb]);

        Assert.Equal(2, result.Status);
        Assert.False(Path.Exists(folder["tables"]));
    }

    [Fact]
    public void RejectedEpoch_AfterTheRun_IsMarkedInTheTrialsAndOutdatesTheFitUntilItIsRedone()
    {
        var copy = CopyOfDay();
        Annotations.Append(Path.Combine(copy, "before"), Annotations.Make("epoch 2", "reject"));

        RigCli.Succeed("export", copy, "--cell", "c1", "--tables", folder["tables"]);
        var trials = RecordedDay.ReadCsv(folder["tables/before/trials.csv"]);
        Assert.Equal(("0", "as rejected"), (trials[2]["counted"], trials[2]["left_out"]));
        var outdated = RecordedDay.ReadCsv(folder["tables/fits.csv"]).Where(row => row["outdated"] == "1");
        Assert.Equal(["before"], outdated.Select(row => row["run"]).Distinct());

        var refit = RigCli.Succeed("fit", copy, "--cell", "c1", "--json").Json;
        var fit = refit.Items("fits").Single(fit => fit.Text("run") == "before");
        var leftOutCounts = LeftOutCounts()
            .Matches(fit.Text("reason"))
            .Select(match => int.Parse(match.Groups[1].Value));
        Assert.Equal(leftOutCounts.Sum(), trials.Count(trial => trial["counted"] == "0"));
        Assert.False((bool)fit["outdated"]!);
        Assert.Contains("as rejected", File.ReadAllText(Path.Combine(copy, "refit-cell1", "before", "report.html")));
    }

    [Theory]
    [InlineData("info", "--json")]
    [InlineData("recover", "--json")]
    [InlineData("report", "--out")]
    [InlineData("fit", "--out")]
    [InlineData("export", "--tables")]
    public void Commands_WithAnUnreadableRun_DoTheRestAndFail(string command, string flag)
    {
        var copy = CopyOfDay();
        File.WriteAllText(Path.Combine(copy, "during", "recording.json"), "{ broken");
        File.Delete(Path.Combine(copy, "before", "recording.json"));
        string[] output = flag == "--json" ? [flag] : [flag, folder["out"]];

        var result = RigCli.Run([command, copy, .. output]);

        Assert.Equal(1, result.Status);
        Assert.Matches(@"cannot be read.*before[\s\S]*cannot be read.*during", result.Error);
        var table = Directory.Exists(folder["out"]) ? folder["out/fits.csv"] : folder["out"];
        Assert.Contains("after", flag == "--json" ? result.Out : File.ReadAllText(table));
        Assert.Equal(0, RigCli.Run("info", copy, "--cell", "#2").Status);
    }

    [Fact]
    public void Recover_OfADay_FinishesTheRunThatWasCutOffAndReportLinksToIt()
    {
        var copy = CopyOfDay();
        var files = new RecordingLayout(Path.Combine(copy, "after"));
        File.WriteAllBytes(files.Log, File.ReadAllBytes(files.Log)[..^200]);
        File.Delete(files.Report);
        Assert.Contains("Cut off", RigCli.Succeed("info", copy).Out);

        var result = RigCli.Succeed("recover", copy);
        RigCli.Succeed("report", copy);

        Assert.Contains("Runs repaired: 1.", result.Error);
        Assert.NotNull(Recording.Open(files.Folder).End);
        Assert.Contains("href=\"after/report-2.html\"", File.ReadAllText(Path.Combine(copy, "report.html")));
    }

    [GeneratedRegex("href=\"([^#\"][^\"]*)\"")]
    private static partial Regex FileLinks();

    [GeneratedRegex("<div class=\"group\">([^<]*)<")]
    private static partial Regex GroupHeadings();

    [GeneratedRegex(@"(\d+) of \d+ trials were left out")]
    private static partial Regex LeftOutCounts();

    private string CopyOfDay()
    {
        foreach (var file in Directory.EnumerateFiles(day.Folder, "*", SearchOption.AllDirectories))
            folder.Write(Path.Combine("copy", Path.GetRelativePath(day.Folder, file)), File.ReadAllBytes(file));
        return folder["copy"];
    }
}
