using System.CommandLine;
using System.Runtime.InteropServices;
using Rig.Cli.Commands;
using Rig.Core;

namespace Rig.Cli;

internal static class Program
{
    public const int Done = 0;
    public const int Failed = 1;
    public const int BadInput = 2;

    public static int Run(string[] args, Terminal terminal)
    {
        var root = new RootCommand("Closed-loop stimulus presentation and acquisition for retina labs.")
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
        var parsed = root.Parse(
            args.Length == 0 ? ["--help"] : args,
            new ParserConfiguration { ResponseFileTokenReplacer = null }
        );
        if (parsed.Errors.Count > 0)
            return terminal.Fail(
                BadInput,
                $"{string.Join(" ", parsed.Errors.Select(error => error.Message).Distinct())} See --help."
            );
        try
        {
            return parsed.Invoke(
                new InvocationConfiguration
                {
                    EnableDefaultExceptionHandler = false,
                    ProcessTerminationTimeout = null,
                    Output = terminal.Out,
                    Error = terminal.Error,
                }
            );
        }
        catch (InputException error)
        {
            return terminal.Fail(BadInput, error.Message);
        }
        catch (OperationCanceledException) when (terminal.Interrupted.IsCancellationRequested)
        {
            return terminal.Fail(Failed, "Stopped.");
        }
        catch (Exception error) when (error is DeviceException or IOException or UnauthorizedAccessException)
        {
            return terminal.Fail(Failed, error.Message);
        }
        catch (Exception error)
        {
            return terminal.Fail(Failed, $"This is a fault in Rig itself. {error}");
        }
    }

    private static int Main(string[] args)
    {
        Console.OutputEncoding = new System.Text.UTF8Encoding(false);
        using var interrupted = new CancellationTokenSource();
        var terminal = new Terminal(Console.Out, Console.Error, !Console.IsErrorRedirected, interrupted.Token);
        // The first signal lets a run close its recording; a second one, or one outside a run, ends the process.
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
