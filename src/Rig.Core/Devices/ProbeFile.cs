using System.Text.Json;
using System.Text.Json.Nodes;
using Rig.Core.Files;

namespace Rig.Core.Devices;

/// <summary>Reads the geometry of an electrode array from a JSON file in the probeinterface format.</summary>
public static class ProbeFile
{
    private const long MaxFileBytes = 32 << 20;
    private const int UmPerMm = 1000;

    /// <summary>Reads the connected contacts of every probe in a file.</summary>
    /// <remarks>
    /// A contact whose channel is negative is not connected, and is left out. If a probe has no
    /// <c>device_channel_indices</c>, its contacts are numbered in order, after those of the probes before it.
    /// </remarks>
    /// <returns>At least one contact, in order of channel. The channels need not be consecutive.</returns>
    /// <exception cref="InputException">
    /// The file cannot be read or has another format, no contact is connected, or two contacts share a channel.
    /// </exception>
    public static IReadOnlyList<Contact> Read(string path)
    {
        var root = JsonFile.Read<JsonNode>(path, MaxFileBytes);
        var contacts = ReadContacts(root, path);
        if (contacts.Count == 0)
            throw new InputException(path, "no contact is connected to a channel");

        foreach (var (channel, contactCount) in contacts.CountBy(contact => contact.Channel))
        {
            if (contactCount > 1)
                throw new InputException(path, $"{contactCount} contacts are wired to channel {channel}");
        }
        return [.. contacts.OrderBy(contact => contact.Channel)];
    }

    private static List<Contact> ReadContacts(JsonNode root, string path)
    {
        try
        {
            if (root["probes"] is not JsonArray probes)
                throw new InputException(path, "it has no \"probes\" list; a probeinterface file is needed");

            var contacts = new List<Contact>();
            foreach (var probe in probes)
                AddContacts(probe, contacts, path);
            return contacts;
        }
        catch (Exception error)
            when (error is InvalidOperationException or FormatException or ArgumentException or JsonException)
        {
            throw new InputException(path, $"it does not follow the probeinterface format ({error.Message})", error);
        }
    }

    private static void AddContacts(JsonNode? probe, List<Contact> contacts, string path)
    {
        var lengthUnit = (string?)probe?["si_units"];
        var umPerUnit = lengthUnit switch
        {
            "um" or "µm" => 1,
            "mm" => UmPerMm,
            _ => throw new InputException(path, $"si_units is \"{lengthUnit}\"; it must be \"um\" or \"mm\""),
        };

        // A probe that is null has no unit either, and was refused above.
        var positions = probe!["contact_positions"].Deserialize<double[]?[]>();
        if (positions is null)
            throw new InputException(path, "a probe has no contact_positions");

        var channels = probe["device_channel_indices"].Deserialize<int[]>();
        channels ??= [.. Enumerable.Range(contacts.Count, positions.Length)];
        if (channels.Length != positions.Length)
        {
            throw new InputException(
                path,
                $"{positions.Length} contact_positions but {channels.Length} device_channel_indices"
            );
        }

        var labels = probe["contact_ids"] as JsonArray;
        for (var i = 0; i < positions.Length; i++)
        {
            var coordinates = positions[i];
            if (coordinates is null || coordinates.Length < 2)
                throw new InputException(path, $"contact {i} needs an x and a y");

            var isConnected = channels[i] >= 0;
            if (!isConnected)
                continue;

            var position = new PointUm(coordinates[0] * umPerUnit, coordinates[1] * umPerUnit);
            var label = labels?.ElementAtOrDefault(i)?.ToString();
            contacts.Add(new Contact(channels[i], position, label));
        }
    }
}
