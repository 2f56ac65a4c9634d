using System.Diagnostics;
using Rig.Core;
using Rig.Core.Files;
using Rig.Core.Plugins;
using Rig.Core.Settings;
using Rig.Experiments.Protocols;

namespace Rig.Experiments.Scripts;

/// <summary>A <c>.csx</c> file, compiled and given its parameters. Reading it runs none of its code.</summary>
public sealed record Script : Protocol<object?>
{
    private readonly CompiledScript compiled;
    private readonly ScriptGlobals globals;

    private Script(string path, CompiledScript compiled, IReadOnlyDictionary<string, object?> values)
    {
        this.compiled = compiled;
        globals = new ScriptGlobals(values, path);
        Name = Path.GetFileNameWithoutExtension(path);
        Settings = values;
    }

    /// <summary>The name of its file, without the extension.</summary>
    public override string Name { get; }

    /// <summary>Its first comment line.</summary>
    public string Description => compiled.Description;

    /// <summary>The parameters that it and the files that it loads declare.</summary>
    public IReadOnlyList<Parameter> Parameters => [.. compiled.Parameters.Select(declared => declared.Parameter)];

    /// <summary>The value that each parameter has in the file, by key.</summary>
    public IReadOnlyDictionary<string, object?> Defaults =>
        compiled.Parameters.ToDictionary(declared => declared.Parameter.Key, declared => declared.Default);

    /// <summary>The text that was compiled, by path: the script, and then each file that it loads.</summary>
    public IReadOnlyDictionary<string, string> Sources => compiled.Sources;

    /// <summary>The lab's assemblies that it names with <c>#r</c>, and those that they need.</summary>
    public IReadOnlyList<LabAssembly> Libraries => compiled.Libraries;

    internal override bool IsScript => true;

    /// <summary>The file and line of the statement that it began last.</summary>
    internal override string LastPlace => globals.LastPlace;

    internal override IReadOnlyDictionary<string, object?> Settings { get; }

    /// <summary>Whether a path has the extension of a script, in any letter case.</summary>
    public static bool IsScriptFile(string path) => InputFile.HasExtension(path, ".csx");

    /// <summary>Compiles a script that uses no plug-in.</summary>
    /// <inheritdoc cref="Read(string, SettingTable, Registry)"/>
    public static Script Read(string path, SettingTable overrides) => Read(path, overrides, Catalogue.BuiltIn);

    /// <summary>Compiles a script, and sets its parameters.</summary>
    /// <param name="path">The <c>.csx</c> file.</param>
    /// <param name="overrides">Values for its parameters, in place of those in the file.</param>
    /// <param name="registry">The script can use the public types of its plug-ins.</param>
    /// <exception cref="InputException">It does not compile, or an override is not allowed.</exception>
    public static Script Read(string path, SettingTable overrides, Registry registry)
    {
        var compiled = ScriptCompiler.Compile(path, registry);
        SettingsBinder.RequireKnownKeys(overrides, [.. compiled.Parameters.Select(declared => declared.Parameter.Key)]);

        var values = new Dictionary<string, object?>();
        foreach (var (parameter, defaultValue) in compiled.Parameters)
        {
            var given = overrides[parameter.Key];
            values[parameter.Key] = given is null ? defaultValue : SettingsBinder.Convert(parameter, given);
        }
        return new Script(path, compiled, values);
    }

    /// <inheritdoc/>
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
            // The script's line is a better place than its name, but any other place is worth keeping.
            var cause = error.Place == rig.Place ? error.Cause : error.Message;
            throw new InputException(PlaceOf(error), cause, error);
        }
        catch (Exception error) when (error is not (OperationCanceledException or DeviceException))
        {
            var place = PlaceOf(error);
            var cause = $"{error.Message} ({error.GetType().Name})";

            // In a preview nothing has been shown yet, so the script is simply bad input.
            if (rig.IsPreview)
                throw new InputException(place, cause, error);
            throw new InvalidOperationException($"{place}: {cause}", error);
        }
    }

    /// <summary>The innermost line of the script's own files that an error passed through.</summary>
    private string PlaceOf(Exception error)
    {
        foreach (var frame in new StackTrace(error, fNeedFileInfo: true).GetFrames())
        {
            var file = frame.GetFileName() ?? "";
            var line = frame.GetFileLineNumber();
            if (line > 0 && Sources.ContainsKey(file))
                return $"{file}:{line}";
        }
        return LastPlace;
    }
}
