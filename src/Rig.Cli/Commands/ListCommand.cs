using System.CommandLine;
using Rig.Cli.Wiring;
using Rig.Experiments.Plans;
using Rig.Experiments.Protocols;

namespace Rig.Cli.Commands;

internal static class ListCommand
{
    public static Command Create(Terminal terminal)
    {
        var name = new Argument<string?>("name")
        {
            Description = "A protocol, plan or script whose parameters to show.",
            Arity = ArgumentArity.ZeroOrOne,
        };
        var json = Options.Json();
        var command = new Command("list", "Lists protocols, plans and scripts, or the parameters of one.")
        {
            name,
            json,
        };
        command.SetAction(line =>
        {
            var offers = line.GetValue(name) is { } one
                ? [Describe(one)]
                : Catalogue.All.Select(Offer.Of).Concat(Shipped.Files(Shipped.Stimuli).Select(Offer.Skim)).ToList();
            if (line.GetValue(json))
                terminal.PrintJson<object>(line.GetValue(name) is null ? offers : offers[0]);
            else if (line.GetValue(name) is null)
                terminal.PrintTable(offers.Select(offer => new[] { offer.Name, offer.Kind, offer.Description }));
            else
                Print(offers[0], terminal);
        });
        return command;
    }

    private static Offer Describe(string name) =>
        Catalogue.Find(name) is { } entry
            ? Offer.Of(entry)
            : Offer.Read(
                Shipped.Find(
                    Shipped.Stimuli,
                    name,
                    "protocol, plan or script",
                    Catalogue.All.Select(known => known.Name)
                )
            );

    private static void Print(Offer offer, Terminal terminal)
    {
        terminal.Print($"{offer.Name}: {offer.Description}");
        terminal.Print();
        terminal.PrintTable([
            ["Key", "Default", "Unit", "Meaning"],
            .. offer.Parameters.Select(p =>
                new[] { p.Key, p.Default, p.Unit, $"{p.Description}{(p.Range.Length > 0 ? $" [{p.Range}]" : "")}" }
            ),
        ]);
    }
}
