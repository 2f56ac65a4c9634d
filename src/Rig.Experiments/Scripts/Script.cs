using System.Diagnostics;
using Rig.Core;
using Rig.Core.Settings;

namespace Rig.Experiments.Scripts;

/// <summary>A <c>.csx</c> file, compiled and given its parameters. Reading it runs none of its code.</summary>
public sealed record Script : Protocol<object?>
{
    private readonly CompiledScript compiled;
    private readonly ScriptGlobals globals;

    private Script(string path, CompiledScript compiled, IReadOnlyDictionary<string, object?> values)
    {
        (this.compiled, Settings, Name) = (compiled, values, Path.GetFileNameWithoutExtension(path));
        globals = new ScriptGlobals(values, path);
    }

    public override string Name { get; }

    /// <summary>Its first comment line.</summary>
    public string Description => compiled.Description;

    public IReadOnlyList<Parameter> Parameters => [.. compiled.Parameters.Select(declared => declared.Parameter)];

    /// <summary>By key.</summary>
    public IReadOnlyDictionary<string, object?> Defaults =>
        compiled.Parameters.ToDictionary(p => p.Parameter.Key, p => p.Default);

    /// <summary>The text that was compiled, by path: the script, then each file that it loads.</summary>
    public IReadOnlyDictionary<string, string> Sources => compiled.Sources;

    /// <summary>The file and line of the statement that it began last. Safe from any thread.</summary>
    internal string LastPlace => globals.LastPlace;

    internal override IReadOnlyDictionary<string, object?> Settings { get; }

    public static Script Read(string path, SettingTable overrides)
    {
        var compiled = ScriptCompiler.Compile(path);
        SettingsBinder.RequireKnownKeys(overrides, [.. compiled.Parameters.Select(declared => declared.Parameter.Key)]);
        return new Script(
            path,
            compiled,
            compiled.Parameters.ToDictionary(
                declared => declared.Parameter.Key,
                declared =>
                    overrides[declared.Parameter.Key] is { } setting
                        ? SettingsBinder.Convert(declared.Parameter, setting)
                        : declared.Default
            )
        );
    }

    protected override async Task<object?> Run(Experiment rig)
    {
        try
        {
            globals.Enter(rig);
            var result = await compiled.Start(globals);
            // A last line without its semicolon returns its value, but a trial is in the recording already.
            return result is Trial or IEnumerable<Trial> ? null : result;
        }
        catch (InputException error)
        {
            throw new InputException(PlaceOf(error), error.Place == rig.Place ? error.Cause : error.Message, error);
        }
        catch (Exception error) when (error is not (OperationCanceledException or DeviceException))
        {
            var (place, cause) = (PlaceOf(error), $"{error.Message} ({error.GetType().Name})");
            // In a preview nothing has run yet, so the script is simply bad input.
            throw rig.IsPreview
                ? new InputException(place, cause, error)
                : new InvalidOperationException($"{place}: {cause}", error);
        }
    }

    private string PlaceOf(Exception error) =>
        new StackTrace(error, fNeedFileInfo: true)
            .GetFrames()
            .Where(frame => frame.GetFileLineNumber() > 0 && Sources.ContainsKey(frame.GetFileName() ?? ""))
            .Select(frame => $"{frame.GetFileName()}:{frame.GetFileLineNumber()}")
            .FirstOrDefault(LastPlace);
}
