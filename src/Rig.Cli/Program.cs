using System.CommandLine;
using System.Runtime.InteropServices;
using System.Text;
using Rig.Cli.Commands;
using Rig.Core;

namespace Rig.Cli;

/// <summary>
/// The <c>rig</c> command: it parses the arguments, runs one command, and turns errors into exit statuses.
/// </summary>
internal static class Program
{
    /// <summary>Runs a command line, and gives its <see cref="ExitStatus"/>. It throws nothing.</summary>
    public static int Run(string[] args, Terminal terminal)
    {
        // With no replacer, an argument that starts with @ is taken as it is, and not as a file of further arguments.
        var parserConfiguration = new ParserConfiguration { ResponseFileTokenReplacer = null };
        var parsed = CreateCommands(terminal).Parse(args.Length == 0 ? ["--help"] : args, parserConfiguration);
        if (parsed.Errors.Count > 0)
        {
            var messages = parsed.Errors.Select(error => error.Message).Distinct();
            return terminal.Fail(ExitStatus.BadInput, $"{string.Join(" ", messages)} See --help.");
        }

        var invocation = new InvocationConfiguration
        {
            EnableDefaultExceptionHandler = false,
            ProcessTerminationTimeout = null,
            Output = terminal.Out,
            Error = terminal.Error,
        };
        try
        {
            return parsed.Invoke(invocation);
        }
        catch (InputException error)
        {
            return terminal.Fail(ExitStatus.BadInput, error.Message);
        }
        catch (OperationCanceledException) when (terminal.Interrupted.IsCancellationRequested)
        {
            return terminal.Fail(ExitStatus.Failed, "Stopped.");
        }
        catch (Exception error) when (error is DeviceException or IOException or UnauthorizedAccessException)
        {
            return terminal.Fail(ExitStatus.Failed, error.Message);
        }
        catch (Exception error)
        {
            var culprit = terminal.PluginBehind(error) is { } plugin ? $"the plug-in '{plugin}'" : "Rig itself";
            return terminal.Fail(ExitStatus.Failed, $"This is a fault in {culprit}. {error}");
        }
    }

    private static RootCommand CreateCommands(Terminal terminal) =>
        new("Closed-loop stimulus presentation and acquisition for retina labs.")
        {
            DemoCommand.Create(terminal),
            ServeCommand.Create(terminal),
            RunCommand.Create(terminal),
            ListCommand.Create(terminal),
            CheckCommand.Create(terminal),
            DevicesCommand.Create(terminal),
            CalibrateCommand.Create(terminal),
            DetectCommand.Create(terminal),
            InfoCommand.Create(terminal),
            RenderCommand.Create(terminal),
            ReportCommand.Create(terminal),
            FitCommand.Create(terminal),
            ExportCommand.Create(terminal),
            RecoverCommand.Create(terminal),
            InitCommand.Create(terminal),
            BenchCommand.Create(terminal),
            StageCommand.Create(terminal),
        };

    private static int Main(string[] args)
    {
        Console.OutputEncoding = new UTF8Encoding(encoderShouldEmitUTF8Identifier: false);
        using var interrupted = new CancellationTokenSource();
        var terminal = new Terminal(Console.Out, Console.Error, !Console.IsErrorRedirected, interrupted.Token);

        // Standard output is for results alone, so whatever a script or a plug-in prints goes to standard error.
        Console.SetOut(Console.Error);

        // The first signal lets a run close its recording. A second one, or one outside a run, ends the process.
        void OnSignal(PosixSignalContext signal)
        {
            signal.Cancel = terminal.HandlesInterrupt && !interrupted.IsCancellationRequested;
            interrupted.Cancel();
        }
        using var ctrlC = PosixSignalRegistration.Create(PosixSignal.SIGINT, OnSignal);
        using var terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, OnSignal);
        using var hangUp = PosixSignalRegistration.Create(PosixSignal.SIGHUP, OnSignal);
        return Run(args, terminal);
    }
}
