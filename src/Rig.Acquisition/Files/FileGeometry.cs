using System.Text.RegularExpressions;
using Rig.Core;
using Rig.Core.Devices;

namespace Rig.Acquisition.Files;

/// <summary>Decides which of a file's channels are used as electrodes, and where they are on the array.</summary>
/// <remarks>
/// A probe file takes precedence. Its contacts are matched to channels by label if both files have labels, and
/// otherwise by channel number. Without a probe, the positions are those in the recording. Electrodes whose positions
/// are still unknown are put on a grid so wide that each is treated on its own.
/// </remarks>
internal static partial class FileGeometry
{
    /// <summary>The spacing of electrodes whose positions are unknown. It is further than any spike spreads.</summary>
    private const double UnknownPitchUm = 1000;

    /// <summary>Allows for the few ground and reference electrodes that a probe file leaves out.</summary>
    private const double MinMatchedFraction = 0.9;

    /// <summary>How many unmatched labels a message spells out.</summary>
    private const int MaxLabelsListed = 5;

    /// <summary>The position of the reference electrode on a 60-electrode array.</summary>
    private const string ReferenceLabel = "15";

    /// <summary>Returns a contact for each electrode that is used, in the order of the file's channels.</summary>
    /// <exception cref="InputException">The probe does not fit the file.</exception>
    public static IReadOnlyList<Contact> PlaceElectrodes(SampleFile file, string? probePath, ReadContext context)
    {
        var allChannels = Enumerable.Range(0, file.Channels.Count);
        var electrodeChannels = allChannels.Where(channel => IsElectrode(file, channel)).ToArray();
        if (probePath is null)
            return PlaceWithoutProbe(file, electrodeChannels);

        var probe = new Probe(probePath, ProbeFile.Read(probePath));
        if (file.IsLabelled)
        {
            if (probe.Contacts.Any(HasLabel))
                return MatchByLabel(file, electrodeChannels, probe, context);

            context.Tell(
                $"{probePath} has no contact_ids, so its contacts are matched to channels by number, not by label."
            );
        }

        return MatchByNumber(file, electrodeChannels.Length, probe, context);
    }

    private static bool IsElectrode(SampleFile file, int channel) =>
        file.Channels[channel].Role == ChannelRole.Electrode;

    private static bool HasLabel(Contact contact) => !string.IsNullOrEmpty(contact.Label);

    private static Contact[] PlaceWithoutProbe(SampleFile file, int[] electrodeChannels)
    {
        var knownPositions = file.ElectrodePositions ?? [];
        var gridColumns = (int)Math.Ceiling(Math.Sqrt(electrodeChannels.Length));

        var contacts = new Contact[electrodeChannels.Length];
        for (var i = 0; i < contacts.Length; i++)
        {
            var (row, column) = Math.DivRem(i, gridColumns);
            var gridPosition = new PointUm(UnknownPitchUm * column, -UnknownPitchUm * row);
            var position = i < knownPositions.Count ? knownPositions[i] : gridPosition;
            contacts[i] = new Contact(electrodeChannels[i], position, Label: null);
        }

        return contacts;
    }

    private static IReadOnlyList<Contact> MatchByNumber(
        SampleFile file,
        int electrodeCount,
        Probe probe,
        ReadContext context
    )
    {
        var highestChannel = probe.Contacts[^1].Channel;
        if (highestChannel >= file.Channels.Count)
        {
            throw new InputException(
                probe.Path,
                $"it has a contact on channel {highestChannel}, but {file.FilePath} has {file.Channels.Count} channels"
            );
        }

        var misplaced = probe.Contacts.FirstOrDefault(contact => !IsElectrode(file, contact.Channel));
        if (misplaced is not null)
        {
            throw new InputException(
                probe.Path,
                $"it has a contact on channel {misplaced.Channel}, which in {file.FilePath} is not an electrode"
            );
        }

        var unusedCount = electrodeCount - probe.Contacts.Count;
        if (unusedCount > 0)
            context.Tell($"{unusedCount} of the {electrodeCount} channels are not on the probe, and give no spikes.");
        return probe.Contacts;
    }

    private static List<Contact> MatchByLabel(
        SampleFile file,
        int[] electrodeChannels,
        Probe probe,
        ReadContext context
    )
    {
        var contactsByLabel = probe.Contacts.Where(HasLabel).ToLookup(contact => NormaliseLabel(contact.Label!));
        var matched = new List<Contact>();
        var unmatchedNames = new List<string>();
        foreach (var channel in electrodeChannels)
        {
            var name = file.Channels[channel].Name;
            var contact = contactsByLabel[NormaliseLabel(name)].FirstOrDefault();
            if (contact is null)
                unmatchedNames.Add(name);
            else
                matched.Add(contact with { Channel = channel });
        }

        if (unmatchedNames.Count > (1 - MinMatchedFraction) * electrodeChannels.Length)
        {
            throw new InputException(
                probe.Path,
                $"its contact_ids lack {unmatchedNames.Count} of the {electrodeChannels.Length} labels "
                    + $"in {file.FilePath} ({ListFirstFew(unmatchedNames)})"
            );
        }

        if (unmatchedNames.Count > 0)
            context.Tell($"These channels are not on the probe, and give no spikes: {ListFirstFew(unmatchedNames)}.");
        return matched;
    }

    private static string ListFirstFew(List<string> names)
    {
        var list = string.Join(", ", names.Take(MaxLabelsListed));
        return names.Count > MaxLabelsListed ? $"{list}, …" : list;
    }

    /// <summary>Gives every spelling of a label one form: <c>El_A02</c> and <c>a2</c> both become <c>A2</c>.</summary>
    private static string NormaliseLabel(string label)
    {
        var lastWord = label.Split(['_', ' '])[^1];
        var normalised = LeadingZeros().Replace(lastWord, "").ToUpperInvariant();
        return normalised == "REF" ? ReferenceLabel : normalised;
    }

    [GeneratedRegex("(?<![0-9])0+(?=[0-9])")]
    private static partial Regex LeadingZeros();

    /// <summary>A probe file's path, for messages, and its contacts in channel order.</summary>
    private sealed record Probe(string Path, IReadOnlyList<Contact> Contacts);
}
