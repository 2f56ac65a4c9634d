using Rig.Core.Devices;

namespace Rig.Acquisition.Ni;

/// <summary>The rules that a board's settings must obey, beyond the range of each key. None needs the board.</summary>
internal static class NiSettingsRules
{
    private const string InputPrefix = "ai";
    private const string OutputPrefix = "ao";

    /// <summary>Each broken rule, with the name of the property whose line of the rig file should be blamed.</summary>
    public static IEnumerable<(string Property, string Cause)> Problems(NiAcquisition settings)
    {
        foreach (var cause in settings.Inputs.SelectMany(InputProblems))
            yield return (nameof(settings.Inputs), cause);

        foreach (var output in settings.Outputs)
        {
            if (!IsSingleChannel(output.Channel, OutputPrefix))
                yield return (
                    nameof(settings.Outputs),
                    $"\"{output.Channel}\" must be one output channel, such as ao0"
                );
        }

        foreach (var problem in DuplicateProblems(settings))
            yield return problem;

        foreach (var cause in LoopbackProblems(settings))
            yield return (nameof(settings.Loopback), cause);

        if (settings.SinglePoint && settings.StartTrigger is not null)
            yield return (nameof(settings.StartTrigger), "start_trigger cannot be used with single_point");

        var electrodeCount = settings.Inputs.Count(input => input.Role == ChannelRole.Electrode);
        if (!ProbeFits(settings.Probe, electrodeCount))
        {
            yield return (
                nameof(settings.Probe),
                $"probe must have one contact for each of the {electrodeCount} electrode inputs, on channels from 0"
            );
        }
    }

    private static IEnumerable<string> InputProblems(NiInput input)
    {
        if (!IsSingleChannel(input.Channel, InputPrefix))
            yield return $"\"{input.Channel}\" must be one input channel, such as ai0";

        if (input.Role == ChannelRole.Digital || input.Name == NiTasks.DigitalChannelName)
            yield return "an analog input cannot be \"digital\"; TTL lines go in digital_inputs";

        var hasPhotodiodeRole = input.Role == ChannelRole.Photodiode;
        var hasPhotodiodeName = input.Name == "photodiode";
        if (hasPhotodiodeRole != hasPhotodiodeName)
            yield return "the photodiode's input, and no other, has both the name and the role \"photodiode\"";

        var isElectrode = input.Role == ChannelRole.Electrode;
        if (isElectrode != input.Gain.HasValue)
            yield return $"\"{input.Name}\": every electrode has a gain, and no other input has";
    }

    private static IEnumerable<(string Property, string Cause)> DuplicateProblems(NiAcquisition settings)
    {
        var sharedInputNames = Duplicates(settings.Inputs.Select(input => input.Name));
        var sharedInputChannels = Duplicates(settings.Inputs.Select(input => input.Channel));
        foreach (var shared in sharedInputNames.Concat(sharedInputChannels))
            yield return (nameof(settings.Inputs), $"two inputs share \"{shared}\"");

        var sharedOutputNames = Duplicates(settings.Outputs.Select(output => output.Name));
        var sharedOutputChannels = Duplicates(settings.Outputs.Select(output => output.Channel));
        foreach (var shared in sharedOutputNames.Concat(sharedOutputChannels))
            yield return (nameof(settings.Outputs), $"two outputs share \"{shared}\"");

        var allLines = settings.DigitalInputs.Concat(settings.DigitalOutputs);
        foreach (var line in Duplicates(allLines))
        {
            yield return (
                nameof(settings.DigitalOutputs),
                $"line {line} is listed twice among digital_inputs and digital_outputs"
            );
        }
    }

    private static IEnumerable<string> LoopbackProblems(NiAcquisition settings)
    {
        var loopback = settings.Loopback;
        if (loopback is null)
            yield break;

        if (!IsSingleChannel(loopback.Output, OutputPrefix) || !IsSingleChannel(loopback.Input, InputPrefix))
            yield return "loopback names two of the board's channels, such as output = \"ao1\" and input = \"ai7\"";

        var inUse = settings.Outputs.FirstOrDefault(output => output.Channel == loopback.Output);
        if (inUse is not null)
            yield return $"loopback needs a spare output, but {inUse.Channel} is \"{inUse.Name}\" and may drive a cell";
    }

    private static bool ProbeFits(string? probePath, int electrodeCount)
    {
        if (probePath is null)
            return electrodeCount == 0;

        var probeChannels = ProbeFile.Read(probePath).Select(contact => contact.Channel);
        return probeChannels.SequenceEqual(Enumerable.Range(0, electrodeCount));
    }

    /// <summary>Lists and ranges are refused, since NI-DAQmx would expand them into several channels.</summary>
    private static bool IsSingleChannel(string channel, string prefix)
    {
        if (!channel.StartsWith(prefix, StringComparison.Ordinal))
            return false;
        if (!byte.TryParse(channel.AsSpan(prefix.Length), out var number))
            return false;

        // Only one spelling is allowed, so that "ao00" cannot pass for another channel than "ao0".
        return channel == $"{prefix}{number}";
    }

    private static IEnumerable<T> Duplicates<T>(IEnumerable<T> items)
    {
        var groups = items.GroupBy(item => item);
        return groups.Where(group => group.Count() > 1).Select(group => group.Key);
    }
}
