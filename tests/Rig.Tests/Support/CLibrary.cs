namespace Rig.Tests.Support;

/// <summary>Builds the stand-ins that are written in C.</summary>
internal static class CLibrary
{
    private const string Compiler = "/usr/bin/cc";

    public static void RequireCompiler() =>
        Assert.SkipUnless(File.Exists(Compiler), $"This test's stand-in needs a C compiler at {Compiler}.");

    /// <param name="source">From the tests' folder.</param>
    public static string Compile(string source)
    {
        var library = Path.Combine(AppContext.BaseDirectory, $"lib{Path.GetFileNameWithoutExtension(source)}.so");
        string[] args =
        [
            "-shared",
            "-fPIC",
            "-Wall",
            "-o",
            library,
            TestData.InRepository($"tests/Rig.Tests/{source}"),
            "-lm",
            "-ldl",
        ];
        using var cc = ChildProcess.Launch(Compiler, args);
        var result = cc.Finish();
        Assert.Equal((0, ""), (result.Status, result.Error));
        return library;
    }
}
