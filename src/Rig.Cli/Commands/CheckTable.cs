using Rig.Experiments.Calibration;

namespace Rig.Cli.Commands;

/// <summary>Prints the results of testing a rig or a driver.</summary>
internal static class CheckTable
{
    /// <summary>
    /// Prints each result and then what to do about any that did not pass, and gives the exit status.
    /// </summary>
    public static int Print(string rigName, IReadOnlyList<CheckResult> checks, bool json, Terminal terminal)
    {
        var passed = checks.All(check => check.Verdict != CheckVerdict.Fail);
        if (json)
        {
            terminal.PrintJson(
                new
                {
                    Rig = rigName,
                    Passed = passed,
                    Checks = checks,
                }
            );
        }
        else
        {
            terminal.PrintTable(checks.Select(check => new[] { check.Name, WordFor(check.Verdict), check.Detail }));
            PrintRemedies(checks, terminal);
        }
        return passed ? ExitStatus.Done : ExitStatus.Failed;
    }

    private static string WordFor(CheckVerdict verdict) =>
        verdict switch
        {
            CheckVerdict.Pass => "pass",
            CheckVerdict.Fail => "FAIL",
            _ => "not measured",
        };

    /// <summary>One fault, such as a loose photodiode, can fail several checks; its remedy is given once.</summary>
    private static void PrintRemedies(IReadOnlyList<CheckResult> checks, Terminal terminal)
    {
        var namesByRemedy = checks
            .Where(check => check.Remedy.Length > 0)
            .GroupBy(check => check.Remedy, check => check.Name);
        foreach (var names in namesByRemedy)
            terminal.Print($"For {string.Join(", ", names)}: {names.Key}");
    }
}
