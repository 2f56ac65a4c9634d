using System.Diagnostics;
using System.Text.RegularExpressions;

namespace Rig.Tests.EndToEnd;

/// <summary>
/// Runs the examples of each page in order, in an empty folder. A <c>toml</c>, <c>csv</c> or <c>text</c> block that follows
/// "`name.ext`:" is saved under that name first. Commands that need hardware or do not end are in <c>console</c> blocks.
/// </summary>
public partial class DocumentationTests
{
    public static TheoryData<string> Pages =>
        [
            .. Directory
                .EnumerateFiles(TestData.InRepository("docs"), "*.md")
                .Select(page => $"docs/{Path.GetFileName(page)}"),
            "README.md",
        ];

    [Theory]
    [MemberData(nameof(Pages))]
    public void Examples_OfEachPage_Run(string page)
    {
        using var folder = new TempFolder();
        var text = File.ReadAllText(TestData.InRepository(page));
        foreach (Match block in Blocks().Matches(text))
        {
            var (file, language, body) = (
                block.Groups["file"].Value,
                block.Groups["language"].Value,
                block.Groups["body"].Value
            );
            if (file.Length > 0)
                folder.Write(file, body);
            if (language == "toml" && body.Contains("[[step]]") && !text.Contains($"rig run {file} "))
                RigCli.Succeed("check", folder.Write("example-plan.toml", body));
            foreach (
                var line in body.Replace("\\\n", "")
                    .Split('\n')
                    .Where(line => language == "sh" && line.StartsWith("rig ", StringComparison.Ordinal))
            )
            {
                var start = new ProcessStartInfo(RigCli.Executable, line["rig ".Length..].Split(" #")[0])
                {
                    WorkingDirectory = folder.Root,
                    RedirectStandardOutput = true,
                    RedirectStandardError = true,
                };
                var result = RigCli.Finish(Process.Start(start)!);
                Assert.True(result.Status == 0, $"{line}\n{result.Error}");
            }
        }
        Assert.All(Links().Matches(text), link =>
            Assert.True(
                Path.Exists(Path.Combine(Path.GetDirectoryName(TestData.InRepository(page))!, link.Groups[1].Value)),
                $"{page} links to {link.Groups[1].Value}"
            )
        );
    }

    [GeneratedRegex(@"(?:`(?<file>[\w./-]+\.\w+)`:\n\n)?```(?<language>\w+)\n(?<body>.*?)```", RegexOptions.Singleline)]
    private static partial Regex Blocks();

    [GeneratedRegex(@"\]\((?!https?:|#)([^)#]+)[^)]*\)")]
    private static partial Regex Links();
}
