using Rig.Recordings;

namespace Rig.Tests.Plugins;

public sealed class PluginLoadingTests : IDisposable
{
    private const string Blink = """
        [Protocol("blink", "One flash.")]
        public sealed record Blink : VisualProtocol
        {
            [Parameter("Its size.", 1, 500)] public double SizeUm { get; init; } = 120;
            public override Visual Draw() => new Spot(SizeUm, 1);
        }
        """;

    private readonly TestLab lab = new();

    public void Dispose() => lab.Dispose();

    [Fact]
    public void Run_WithAPlugin_RecordsItsVersionAndHash()
    {
        var file = lab.Plugin("ours", "[assembly: System.Reflection.AssemblyInformationalVersion(\"3.1.4\")]" + Blink);
        var recording = lab.Record("blink", lab.PatchRig(), "repeats=1");
        Assert.Equal([new("ours", "3.1.4", TestLab.Sha256(file))], recording.Metadata.Plugins);
    }

    [Theory]
    [InlineData("[Protocol(\"x\", \"\")] internal sealed record X : VisualProtocol { DRAW }", "X must be public")]
    [InlineData("[Protocol(\"x\", \"\")] public sealed record X;", "X must derive from Protocol<TResult>")]
    [InlineData("[Source(\"x\", \"\")] public sealed record X;", "X must derive from IDeviceSettings")]
    [InlineData("[Protocol(\"../x\", \"\")] public sealed record X : VisualProtocol { DRAW }", "the name \"../x\"")]
    [InlineData("[Protocol(\"x\", \"\")] public sealed record X(int N) : VisualProtocol { DRAW }", "constructor")]
    [InlineData(
        "[Protocol(\"Chirp\", \"\")] public sealed record X : VisualProtocol { DRAW }",
        "Rig already has a protocol named 'Chirp'"
    )]
    [InlineData(
        "[Protocol(\"blink\", \"\")] public sealed record X : VisualProtocol { DRAW }",
        "the plug-in 'good' already has a protocol named 'blink'"
    )]
    [InlineData(
        "[Protocol(\"x\", \"\")] public sealed record X : VisualProtocol "
            + "{ DRAW [Parameter(\"\")] public float A { get; init; } }",
        "parameter 'a' of the type Single"
    )]
    [InlineData(
        "[Protocol(\"x\", \"\")] public sealed record X : VisualProtocol { DRAW [Parameter(\"\")] public int A; }",
        "[Parameter] on A, which must be a public property"
    )]
    [InlineData(
        "[Protocol(\"x\", \"\")] public sealed record X : VisualProtocol "
            + "{ DRAW [Parameter(\"\")] public int Protocol { get; init; } }",
        "Rig uses that key itself"
    )]
    [InlineData(
        "[Protocol(\"x\", \"\")] public sealed record X : VisualProtocol "
            + "{ DRAW public X() => throw new IOException(\"no licence file\"); }",
        "no licence file"
    )]
    public void Load_AMistakeInAPlugin_IsNamedAndStopsNothingElse(string source, string cause)
    {
        lab.Plugin("good", Blink);
        lab.Plugin("wrong", source.Replace("DRAW", "public override Visual Draw() => new Field(1);"));
        AssertOnlyWrongFails(cause);
    }

    [Theory]
    [InlineData("wrong.dll", "not an assembly", "it is not a .NET assembly")]
    [InlineData("wrong.dll", "", "it is not a .NET assembly")]
    [InlineData("wrong.csproj", "<Project />", "it has not been built; run: dotnet build")]
    [InlineData("notes.txt", "", "has no wrong.dll")]
    public void Load_NoUsableFile_IsNamedAndStopsNothingElse(string file, string content, string cause)
    {
        lab.Plugin("good", Blink);
        lab.Folder.Write($"plugins/wrong/{file}", content);
        AssertOnlyWrongFails(cause);
    }

    [Theory]
    [InlineData("0.1.0.0", "it is too old: it was built for Rig 0.1.0")]
    [InlineData("99.0.0.0", "it is too new: it was built for Rig 99.0.0")]
    [InlineData("0.2.0.0", "it uses something that is not there")]
    public void Load_BuiltAgainstAnotherRig_IsNamedAndStopsNothingElse(string version, string cause)
    {
        var otherRig = LabCode.Compile(
            lab.Folder["other/Rig.Core.dll"],
            [
                $"[assembly: System.Reflection.AssemblyVersion(\"{version}\")]"
                    + "namespace Rig.Core; public static class Json { public static void Gone() { } }",
            ]
        );
        lab.Plugin("good", Blink);
        LabCode.Compile(
            lab.Folder["plugins/wrong/wrong.dll"],
            ["public class X { public void Later() => Rig.Core.Json.Gone(); }"],
            otherRig
        );
        AssertOnlyWrongFails(cause);
    }

    [Fact]
    public void Load_APluginsOwnLibrary_IsUsedAndRecorded_OrNamedIfMissing()
    {
        var library = LabCode.Compile(
            lab.Folder["plugins/wrong/Vendor.dll"],
            ["public static class Vendor { public static double SizeUm() => 333; }"]
        );
        lab.Plugin("wrong", Blink.Replace("blink", "vendor").Replace("= 120", "= Vendor.SizeUm()"), library);
        lab.Plugin("good", Blink);

        var recording = lab.Record("vendor", lab.PatchRig(), "repeats=1");
        Assert.Contains("\"size_um\":333", recording.All<Rig.Recordings.Log.StepStarted>().Single().ParametersJson);
        Assert.Equal(TestLab.Sha256(library), Assert.Single(recording.Metadata.Libraries).Sha256);

        File.Delete(library);
        AssertOnlyWrongFails("it needs Vendor 0.0.0.0, which is neither beside it nor part of Rig");
    }

    [Fact]
    public void Run_NamingWhatAFailedPluginHas_GivesThatFailureAsTheCause()
    {
        lab.Folder.Write("plugins/ours/ours.dll", "truncated");
        var rig = lab.Folder.Write("r.toml", File.ReadAllText(lab.PatchRig()).Replace("\"virtual\"", "\"our-board\""));
        var plan = lab.Folder.Write("plan.toml", "[[step]]\nprotocol = \"blink\"");
        var script = lab.Folder.Write("script.csx", "await rig.Run(new Blink());");

        foreach (
            var (what, on) in new[]
            {
                ("spot", rig),
                ("blink", lab.PatchRig()),
                (plan, lab.PatchRig()),
                (script, lab.PatchRig()),
            }
        )
        {
            var (result, output) = lab.TryRecord(what, on);
            Assert.Equal(2, result.Status);
            Assert.Contains(
                "The plug-in 'ours' was not loaded",
                result.Error[result.Error.IndexOf("rig: ", StringComparison.Ordinal)..]
            );
            Assert.False(Recording.IsAt(output));
        }
    }

    [Fact]
    public void Load_SourceChangedSinceTheBuild_SaysSoAndStillLoads()
    {
        var built = File.GetLastWriteTimeUtc(lab.Plugin("ours", Blink));
        var source = lab.Folder.Write("plugins/ours/Blink.cs", Blink);
        File.SetLastWriteTimeUtc(source, built.AddMinutes(-1));
        Assert.Equal("", lab.Succeed("list", "blink").Error);

        File.SetLastWriteTimeUtc(source, built.AddMinutes(1));
        Assert.Contains("was built before", lab.Succeed("list", "blink").Error);
    }

    [Fact]
    public void Check_APluginThatThrows_IsBlamedInsteadOfRig()
    {
        lab.Plugin("ours", Blink.Replace("new Spot(SizeUm, 1)", "throw new FormatException(\"oops\")"));
        var result = lab.Try("check", "blink");
        Assert.Equal(1, result.Status);
        Assert.Contains("This is a fault in the plug-in 'ours'", result.Error);
    }

    private void AssertOnlyWrongFails(string cause)
    {
        var result = lab.Succeed("check", "blink", "--rig", lab.PatchRig());
        Assert.StartsWith("Note: The plug-in 'wrong' was not loaded: ", result.Error);
        Assert.Contains(cause, result.Error);
        Assert.StartsWith("blink on", result.Out);
    }
}
