using System.Diagnostics;
using System.Text.RegularExpressions;

namespace Rig.Tests.EndToEnd;

/// <summary>
/// Runs the examples of each page in order, in an empty folder. A block that follows "`name.ext`:" is saved under that
/// name first. Commands that need hardware or do not end are in <c>console</c> blocks.
/// </summary>
public partial class DocumentationTests
{
    public static TheoryData<string> Pages =>
        [
            .. Directory
                .EnumerateFiles(TestData.InRepository("docs"), "*.md")
                .Select(page => $"docs/{Path.GetFileName(page)}"),
            "README.md",
            "CONTRIBUTING.md",
        ];

    [Theory]
    [Long]
    [MemberData(nameof(Pages))]
    public void Examples_OfEachPage_Run(string page)
    {
        using var folder = new TempFolder();
        var text = File.ReadAllText(TestData.InRepository(page));
        foreach (Match block in Blocks().Matches(text))
        {
            var file = block.Groups["file"].Value;
            var language = block.Groups["language"].Value;
            var body = block.Groups["body"].Value;
            if (file.Length > 0)
                folder.Write(file, body);
            if (language == "toml" && body.Contains("[[step]]") && !text.Contains($"rig run {file} "))
                RigCli.Succeed("check", folder.Write("example-plan.toml", body));
            if (language != "sh")
                continue;

            foreach (var line in body.Replace("\\\n", "").Split('\n'))
            {
                if (line.StartsWith("rig ", StringComparison.Ordinal))
                    Run(RigCli.Executable, line["rig ".Length..].Split(" #")[0], folder);
                if (line.StartsWith("dotnet build plugins/", StringComparison.Ordinal))
                    Run("dotnet", $"{line["dotnet ".Length..]} -warnaserror --disable-build-servers", folder);
            }
        }
    }

    [Theory]
    [MemberData(nameof(Pages))]
    public void Links_OfEachPage_LeadToFiles(string page)
    {
        var path = TestData.InRepository(page);
        var targets = Links().Matches(File.ReadAllText(path)).Select(link => link.Groups[1].Value);
        Assert.DoesNotContain(targets, target => !Path.Exists(Path.Combine(Path.GetDirectoryName(path)!, target)));
    }

    [Fact]
    public void Excerpts_OfTheExampleSource_AreInItsTemplate()
    {
        static string Unindented(string code) =>
            string.Join('\n', code.Trim().Split('\n', StringSplitOptions.TrimEntries));

        var template = Unindented(File.ReadAllText(TestData.InRepository("templates/NoiseSource.cs")));
        var excerpts = Blocks()
            .Matches(File.ReadAllText(TestData.InRepository("docs/extending.md")))
            .Where(block => block.Groups["language"].Value == "csharp" && !block.Groups["file"].Success)
            .ToList();
        Assert.NotEmpty(excerpts);
        Assert.All(excerpts, block => Assert.Contains(Unindented(block.Groups["body"].Value), template));
    }

    private static void Run(string program, string arguments, TempFolder folder)
    {
        var start = new ProcessStartInfo(program, arguments) { WorkingDirectory = folder.Root };
        using var process = ChildProcess.Launch(start);
        var result = process.Finish();
        Assert.True(result.Status == 0, $"{program} {arguments}\n{result.Out}\n{result.Error}");
    }

    [GeneratedRegex(@"(?:`(?<file>[\w./-]+\.\w+)`:\n\n)?```(?<language>\w+)\n(?<body>.*?)```", RegexOptions.Singleline)]
    private static partial Regex Blocks();

    [GeneratedRegex(@"\]\((?!https?:|#)([^)#]+)[^)]*\)")]
    private static partial Regex Links();
}
