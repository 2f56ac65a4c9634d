using Rig.Recordings;
using Rig.Recordings.Log;

namespace Rig.Tests.Selection;

/// <summary>What scripts and plans get of groups, gaps, modes and failed analyses, through <c>rig run</c>.</summary>
public sealed class ScriptSelectionTests
{
    private const string Flash = "new Field(1).For(200.Ms())";
    private const string ThirdLost = "lost_share = 0.33\nlost_ms = 300";

    [Fact]
    public void Plan_WithGroups_FitsAndDrawsEachStepUnderItsGroup()
    {
        const string steps = "[[step]]\nprotocol='light-steps'\nrepeats=4\nstep_ms=400\ngrey_ms=300\n";
        const string sweep = "[[step]]\nprotocol='spot'\ndiameter_um=[100,400]\nrepeats=2\n";
        static string Group(string name) => $"[[step]]\nprotocol='set-group'\ngroup='{name}'\n";
        using var cell = new PatchedCellRuns(seed: 1, umPerPx: 12);
        cell.Run(cell.Write("p.toml", Group("control") + steps + Group("drug") + steps + Group("wash") + sweep));

        Assert.Equal(["control", "drug"], cell.Last.Fits.Select(fit => fit.Group));
        Assert.Equal(["control", "drug", "wash"], cell.Last.Figures.Select(figure => figure.Group).Distinct());
        Assert.Equal(Results.All(cell.Last), Results.All(Results.Refit(cell.Last)));

        // A sweep is drawn again without an epoch that is rejected afterwards.
        var last = cell.Last.All<EpochQueued>().Last().Epoch;
        Annotations.Append(cell.Last.Files.Folder, Annotations.Make($"epoch {last}", "reject"));
        var redrawn = Results.Refit(cell.Last).Figures.Where(figure => figure.Group == "wash");
        Assert.All(redrawn, figure =>
            Assert.Contains("1 of 4 trials were left out as rejected", figure.Figure.Caption)
        );
    }

    [Fact]
    public void Plot_AcrossGroups_GivesEachGroupItsOwnFigure()
    {
        using var cell = Run(
            $$"""
            foreach (var (group, y) in new[] { ("control", 1), ("drug", 5) })
            {
                rig.StartGroup(group);
                await rig.Present({{Flash}});
                rig.Plot("Size", 0, y);
            }
            """
        );

        var means = cell.Last.Figures.Select(figure => $"{figure.Group} {figure.Figure.Series[0].Y.Single()}");
        Assert.Equal(["control 1", "drug 5"], means);
    }

    [Fact]
    public void Present_SamplesLost_GivesAWholeTrial()
    {
        using var cell = Run(
            $"for (var i = 0; i < 20; i++) rig.Note($\"{{(await rig.Present({Flash})).HasGap}}\");",
            "lost_share = 0.08\nlost_ms = 100"
        );

        Assert.Equal(
            Enumerable.Repeat("False", 20),
            cell.Last.Notes(NoteKind.Note).Where(note => note is "True" or "False")
        );
        Assert.InRange(cell.Last.All<EpochQueued>().Count(), 21, 60);
    }

    [Fact]
    public void Plot_CountsOverGaps_LeavesThemOutAndSaysSo()
    {
        using var cell = Run(
            $$"""
            var trials = await rig.Present(Enumerable.Repeat({{Flash}}, 30));
            foreach (var trial in trials)
                rig.Plot("Whole", 0, trial.SpikeCount(0.Ms(), 190.Ms()) * 0 + (trial.IsObserved(0, 0.19) ? 1 : 100));
            """,
            ThirdLost
        );

        var figure = Assert.Single(cell.Last.Figures).Figure;
        Assert.Equal(1, figure.Series[0].Y.Single());
        Assert.Matches(@"^\d+ of 30 points were left out for lost samples\.$", figure.Caption);
        Assert.Contains(cell.Last.Notes(NoteKind.Warning), text => text.Contains("for lost samples"));
    }

    [Fact]
    [Long]
    public void Rates_AThirdOfTheSamplesLost_AreOverTheObservedTime()
    {
        const string script = """
            var rates = new List<double>();
            var flicker = new Field(Signal.Sine(8, 0.9)).For(60.Seconds());
            var trial = await rig.Follow(flicker, now => rates.Add(now.RateHz(2.Seconds())));
            rig.Choose("rates", "", new
            {
                Count = trial.SpikeCount(0.Ms(), 60.Seconds()) / 60.0,
                Response = trial.Response(0.Ms(), 60.Seconds()) / 60,
                Course = trial.Course(5).Average(),
                Running = rates.Skip(300).Average(),
            });
            """;
        using var clean = Run(script);
        using var lossy = Run(script, ThirdLost);

        var trueHz = clean.Last.All<Choice>().Single().Model["count"];
        Assert.All(lossy.Last.All<Choice>().Single().Model, rate => Assert.InRange(rate.Value / trueHz, 0.87, 1.13));
    }

    [Theory]
    [InlineData("voltage-clamp", $"(await rig.Present({Flash})).SpikeTimes();", "Use Response")]
    [InlineData("voltage-clamp", $"await rig.Follow({Flash}, now => now.RateHz(100.Ms()));", "trial's Response")]
    [InlineData("voltage-clamp", $"await rig.Follow({Flash}, now => now.NewSpikes());", "trial's Response")]
    [InlineData("voltage-clamp", "return (await rig.Amplifier().Play([-60.0])).SpikeTimes;", "Use Trace")]
    [InlineData(
        "voltage-clamp",
        "rig.UseResponse(ResponseKind.Charge); await rig.Amplifier().SetMode(Rig.Core.Rigs.AmplifierMode.CurrentClamp);"
            + $"(await rig.Present({Flash})).Response(0.Ms(), 100.Ms());",
        "Use SpikeCount"
    )]
    public void Quantity_ThatTheModeCannotMeasure_IsAnErrorThatNamesTheRightOne(
        string mode,
        string script,
        string advice
    )
    {
        var error = Assert.Throws<InvalidOperationException>(() => Run(script, mode: mode));
        Assert.Contains(advice, error.Message);
    }

    [Fact]
    public void Noise_InVoltageClamp_SaysThatAFieldNeedsSpikes()
    {
        using var cell = new PatchedCellRuns(seed: 1, mode: "voltage-clamp", umPerPx: 12);
        cell.Run("checkerboard-noise", "duration_s=2");

        Assert.Contains("use cell-attached or current-clamp mode", cell.Fit("receptive-field").Reason);
    }

    [Fact]
    public void Analysis_OfTheProtocolItselfFails_RaisesAnAlarmAndTheRunGoesOn()
    {
        using var cell = Run(
            $$"""
            using Rig.Experiments.Analyses;
            record Broken : FlashProtocol
            {
                protected override IEnumerable<Stimulus> Flashes(Experiment rig) => [Flash(new Field(1))];
                public override Findings Analyse(TrialSet set) => throw new FormatException("no good");
            }
            await rig.Run(new Broken { Repeats = 1 });

            var findings = new Findings();
            findings.Add("kept", 0, Rig.Models.Fit.Good(new { X = 1 }, ""));
            findings.Show(0, () => throw new FormatException("no picture"));
            rig.Report(findings);
            """
        );

        var alarms = cell.Last.Notes(NoteKind.Alarm);
        Assert.Contains("failed on broken, so it has no results: no good", alarms[0]);
        Assert.Contains("a figure is missing: no picture", alarms[1]);
        Assert.Equal("kept", Assert.Single(cell.Last.Fits).Model);
    }

    [Fact]
    public void AttachedAnalysis_OnAStreamedStimulus_GetsTheWholeEpochDuringTheRun()
    {
        using var cell = Run(
            """
            using Rig.Experiments.Analyses;
            record Tally : IAnalysis
            {
                public Findings Analyse(TrialSet set)
                {
                    var trial = set.Trials.Single();
                    var findings = new Findings();
                    var numbers = new { trial.FrameCount, trial.Spikes.Count, trial.Electrode().Values.Length };
                    findings.Add("tally", 0, Rig.Models.Fit.Good(numbers, ""));
                    return findings;
                }
            }
            await rig.Run(new CheckerboardNoise { DurationS = 4 }.AnalysedBy(new Tally()));
            """
        );

        var recorded = Rig.Experiments.RecordedTrials.Read(cell.Last).Single();
        Assert.Equal([240, recorded.Spikes.Count, recorded.Electrode().Values.Length], cell.Fit("tally").Values.Values);
    }

    private static PatchedCellRuns Run(string script, string simulation = "", string mode = "cell-attached")
    {
        var cell = new PatchedCellRuns(seed: 1, simulation, mode, umPerPx: 12);
        try
        {
            cell.Run(cell.Write("script.csx", script));
            return cell;
        }
        catch
        {
            cell.Dispose();
            throw;
        }
    }
}
