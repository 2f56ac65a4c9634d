using System.Text.Json;
using System.Text.Json.Nodes;
using Rig.Core.Files;

namespace Rig.Core.Devices;

/// <summary>An electrode of a probe, and the data channel (from 0) that carries it.</summary>
public sealed record Contact(int Channel, PointUm Position, string? Label);

/// <summary>Reads electrode geometry from probeinterface JSON.</summary>
public static class ProbeFile
{
    /// <summary>The connected contacts of every probe in the file, in channel order.</summary>
    public static IReadOnlyList<Contact> Read(string path)
    {
        var root = JsonFile.Read<JsonNode>(path, limitBytes: 32 << 20);
        var contacts = new List<Contact>();
        try
        {
            if (root["probes"] is not JsonArray probes)
                throw new InputException(path, "it has no \"probes\" list; a probeinterface file is needed");
            foreach (var probe in probes)
                AddContacts(probe, contacts, path);
        }
        catch (Exception error)
            when (error is InvalidOperationException or FormatException or ArgumentException or JsonException)
        {
            throw new InputException(path, $"it does not follow the probeinterface format ({error.Message})", error);
        }
        if (contacts.Count == 0)
            throw new InputException(path, "no contact is connected to a channel");
        if (
            contacts.CountBy(contact => contact.Channel).FirstOrDefault(pair => pair.Value > 1) is { Value: > 1 } shared
        )
            throw new InputException(path, $"{shared.Value} contacts are wired to channel {shared.Key}");
        return [.. contacts.OrderBy(contact => contact.Channel)];
    }

    private static void AddContacts(JsonNode? probe, List<Contact> contacts, string path)
    {
        var umPerUnit = (string?)probe?["si_units"] switch
        {
            "um" or "µm" => 1,
            "mm" => 1000,
            var other => throw new InputException(path, $"si_units is \"{other}\"; it must be \"um\" or \"mm\""),
        };
        var positions = probe["contact_positions"].Deserialize<double[]?[]>()
            ?? throw new InputException(path, "a probe has no contact_positions");
        var channels = probe["device_channel_indices"].Deserialize<int[]>()
            ?? [.. Enumerable.Range(contacts.Count, positions.Length)];
        if (channels.Length != positions.Length)
            throw new InputException(
                path,
                $"{positions.Length} contact_positions but {channels.Length} device_channel_indices"
            );
        var labels = probe["contact_ids"] as JsonArray;
        for (var i = 0; i < positions.Length; i++)
        {
            if (positions[i] is not [var x, var y, ..])
                throw new InputException(path, $"contact {i} needs an x and a y");
            if (channels[i] >= 0)
                contacts.Add(
                    new Contact(
                        channels[i],
                        new PointUm(x * umPerUnit, y * umPerUnit),
                        labels?.ElementAtOrDefault(i)?.ToString()
                    )
                );
        }
    }
}
