using System.Text.RegularExpressions;
using Rig.Core;
using Rig.Core.Devices;

namespace Rig.Acquisition.Files;

/// <summary>Decides which of a file's channels are electrodes, and where they are.</summary>
internal static partial class FileGeometry
{
    /// <summary>Further than any spike spreads.</summary>
    private const double ApartUm = 1000;

    /// <summary>Allows for the few ground and reference electrodes that a layout leaves out.</summary>
    private const double LeastMatchedShare = 0.9;

    /// <summary>The electrodes, in the order of the file's channels.</summary>
    public static IReadOnlyList<Contact> Place(SampleFile file, string? probe, FileListener listener)
    {
        int[] electrodes =
        [
            .. Enumerable
                .Range(0, file.Channels.Count)
                .Where(channel => file.Channels[channel].Role == ChannelRole.Electrode),
        ];
        if (probe is null)
        {
            var side = (int)Math.Ceiling(Math.Sqrt(electrodes.Length));
            return
            [
                .. electrodes.Select(
                    (channel, i) =>
                        new Contact(
                            channel,
                            i < file.Positions?.Count
                                ? file.Positions[i]
                                : new PointUm(ApartUm * (i % side), -ApartUm * (i / side)),
                            null
                        )
                ),
            ];
        }
        var contacts = ProbeFile.Read(probe);
        if (file.IsLabelled && ByLabel(file, electrodes, contacts, probe, listener) is { } labelled)
            return labelled;
        if (contacts[^1].Channel >= file.Channels.Count)
            throw new InputException(
                probe,
                $"it has a contact on channel {contacts[^1].Channel}, but {file.Path} has {file.Channels.Count} channels"
            );
        if (
            contacts.FirstOrDefault(contact => file.Channels[contact.Channel].Role != ChannelRole.Electrode) is
            { } other
        )
            throw new InputException(
                probe,
                $"it has a contact on channel {other.Channel}, which in {file.Path} is not an electrode"
            );
        if (contacts.Count < electrodes.Length)
            listener.Tell(
                $"{electrodes.Length - contacts.Count} of the {electrodes.Length} channels are not on the probe, and give no spikes."
            );
        return contacts;
    }

    private static List<Contact>? ByLabel(
        SampleFile file,
        int[] electrodes,
        IReadOnlyList<Contact> contacts,
        string probe,
        FileListener listener
    )
    {
        var byLabel = contacts
            .Where(contact => contact.Label is not (null or ""))
            .ToLookup(contact => Key(contact.Label!));
        var unmatched = electrodes
            .Select(channel => file.Channels[channel].Name)
            .Where(name => !byLabel.Contains(Key(name)))
            .ToList();
        if (byLabel.Count == 0)
        {
            listener.Tell(
                $"{probe} has no contact_ids, so its contacts are matched to channels by number, not by label."
            );
            return null;
        }
        var listed = string.Join(", ", unmatched.Take(5)) + (unmatched.Count > 5 ? ", …" : "");
        if (unmatched.Count > (1 - LeastMatchedShare) * electrodes.Length)
            throw new InputException(
                probe,
                $"its contact_ids lack {unmatched.Count} of the {electrodes.Length} labels in {file.Path} ({listed})"
            );
        if (unmatched.Count > 0)
            listener.Tell($"These channels are not on the probe, and give no spikes: {listed}.");
        return
        [
            .. electrodes.SelectMany(channel =>
                byLabel[Key(file.Channels[channel].Name)].Take(1).Select(contact => contact with { Channel = channel })
            ),
        ];
    }

    /// <summary><c>El_A02</c> is <c>A2</c>, and the reference of a 60-electrode array stands at position 15.</summary>
    private static string Key(string label) =>
        LeadingZeros().Replace(label.Split(['_', ' '])[^1], "").ToUpperInvariant() is var key && key == "REF"
            ? "15"
            : key;

    [GeneratedRegex("(?<![0-9])0+(?=[0-9])")]
    private static partial Regex LeadingZeros();
}
