using System.CommandLine;
using Rig.Core.Plugins;
using Rig.Experiments.Plans;
using Rig.Hosting;

namespace Rig.Cli.Commands;

/// <summary><c>rig list</c>: what can be asked for by name, and the keys of any one of those things.</summary>
internal sealed class ListCommand(Terminal terminal)
{
    private readonly Option<string> labFolder = Options.Lab();
    private readonly Option<bool> json = Options.Json();
    private readonly Option<bool> all = new("--all") { Description = "Also lists Rig's own drivers and exporters." };

    private readonly Argument<string?> name = new("name")
    {
        Description = "A protocol, plan, script, driver, analysis or exporter whose parameters to show.",
        Arity = ArgumentArity.ZeroOrOne,
    };

    /// <summary>The command, with its flags and its action.</summary>
    public static Command Create(Terminal terminal) => new ListCommand(terminal).Declare();

    private static List<Offer> List(LabFolder lab, bool includeAll)
    {
        var protocols = lab.Registry.All(ComponentKind.Protocol);
        var files = lab.StimulusFiles.Select(Offer.Skim);
        var others = lab.Registry.Components.Except(protocols).Where(other => includeAll || other.Plugin is not null);
        return [.. protocols.Select(Offer.Describe), .. files, .. others.Select(Offer.Describe)];
    }

    /// <summary>Things of different kinds may share a name. What can be run comes first.</summary>
    private static Offer Describe(string wanted, LabFolder lab)
    {
        if (lab.Registry.Find(ComponentKind.Protocol, wanted) is { } protocol)
            return Offer.Describe(protocol);

        var fileNames = lab.StimulusFiles.Select(Path.GetFileNameWithoutExtension);
        var isFile = File.Exists(wanted) || fileNames.Contains(wanted, StringComparer.OrdinalIgnoreCase);
        var components = Enum.GetValues<ComponentKind>().Select(kind => lab.Registry.Find(kind, wanted));
        if (!isFile && components.FirstOrDefault(found => found is not null) is { } component)
            return Offer.Describe(component);

        return Offer.Read(lab.FindStimulus(wanted), lab.Registry);
    }

    private static string[] RowOf(OfferedParameter parameter)
    {
        var range = parameter.Range.Length > 0 ? $" [{parameter.Range}]" : "";
        return [parameter.Key, parameter.Default, parameter.Unit, parameter.Description + range];
    }

    private Command Declare()
    {
        var command = new Command("list", "Lists protocols, plans, scripts and plug-ins, or the parameters of one.")
        {
            name,
            all,
            labFolder,
            json,
        };
        command.SetAction(Execute);
        return command;
    }

    private void Execute(ParseResult line)
    {
        var lab = terminal.OpenLab(line.GetValue(labFolder));
        if (line.GetValue(name) is { } wanted)
            PrintOne(Describe(wanted, lab), line.GetValue(json));
        else
            PrintAll(List(lab, line.GetValue(all)), line.GetValue(json));
    }

    private void PrintAll(List<Offer> offers, bool asJson)
    {
        if (asJson)
            terminal.PrintJson(offers);
        else
            terminal.PrintTable(offers.Select(offer => new[] { offer.Name, offer.Kind, offer.Description }));
    }

    private void PrintOne(Offer offer, bool asJson)
    {
        if (asJson)
        {
            terminal.PrintJson(offer);
            return;
        }
        string[] heading = ["Key", "Default", "Unit", "Meaning"];
        terminal.Print($"{offer.Name}: {offer.Description}");
        terminal.Print();
        terminal.PrintTable(offer.Parameters.Select(RowOf).Prepend(heading));
    }
}
