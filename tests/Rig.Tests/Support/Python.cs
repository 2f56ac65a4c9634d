using System.Collections.Concurrent;
using System.ComponentModel;

namespace Rig.Tests.Support;

/// <summary>Runs Python, for tests that check Rig against another program.</summary>
internal static class Python
{
    // The first python3 on the path is often a private one that lacks the system's packages.
    private static readonly string[] Candidates = ["python3", "/usr/bin/python3", "python"];
    private static readonly ConcurrentDictionary<string, string?> Found = new();

    /// <summary>An interpreter that can import these modules; skips the test if there is none.</summary>
    public static string With(params string[] modules)
    {
        var names = string.Join(", ", modules.Prepend("sys"));
        var python = Found.GetOrAdd(names, _ => Candidates.FirstOrDefault(candidate => CanImport(candidate, names)));
        Assert.SkipWhen(python is null, $"This test needs a python3 with {string.Join(", ", modules)}.");
        return python;
    }

    /// <summary>Starts an interpreter from <see cref="With"/>, with its standard streams redirected.</summary>
    public static ChildProcess Start(string python, params string[] args) => ChildProcess.Launch(python, args);

    /// <summary>Runs an interpreter from <see cref="With"/>, which must succeed, and returns its output.</summary>
    public static string Run(string python, params string[] args)
    {
        using var process = Start(python, args);
        var result = process.Finish();
        Assert.True(result.Status == 0, $"Python gave {result.Status}: {result.Error}");
        return result.Out;
    }

    private static bool CanImport(string python, string names)
    {
        try
        {
            using var process = Start(python, "-c", $"import {names}");
            return process.Finish().Status == 0;
        }
        catch (Win32Exception)
        {
            return false;
        }
    }
}
