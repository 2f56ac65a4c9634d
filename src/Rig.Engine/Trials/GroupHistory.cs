using System.Collections.Immutable;

namespace Rig.Experiments.Live;

/// <summary>Which group each epoch belongs to, and when groups began during an epoch. It never changes.</summary>
/// <remarks>
/// A new group is logged as starting with the next epoch. If a long epoch was being shown at the time, the sample of
/// that annotation also divides it.
/// </remarks>
/// <param name="First">The group of the epochs before any change.</param>
/// <param name="Changes">In the order in which they were made.</param>
internal sealed record GroupHistory(string First, ImmutableList<GroupHistory.Change> Changes)
{
    /// <summary>No group has been named.</summary>
    public static GroupHistory Empty { get; } = new(First: "", Changes: []);

    /// <summary>The group that the next epoch will belong to.</summary>
    public string Latest => Of(int.MaxValue);

    /// <summary>A copy with a group that starts at an epoch.</summary>
    /// <param name="epoch">The group's first whole epoch.</param>
    /// <param name="group">Its name.</param>
    /// <param name="sample">When it was named; null if that was after the run, as for a correction.</param>
    public GroupHistory With(int epoch, string group, long? sample)
    {
        var corrected = sample is null ? Changes.FindLastIndex(change => change.Epoch == epoch) : -1;
        var changes =
            corrected >= 0
                ? Changes.SetItem(corrected, Changes[corrected] with { Group = group })
                : Changes.Add(new Change(epoch, group, sample));
        return this with { Changes = changes };
    }

    /// <summary>The group in which an epoch started.</summary>
    public string Of(int epoch)
    {
        Change? latest = null;
        foreach (var change in Changes)
        {
            if (change.Epoch <= epoch && (latest is null || change.Epoch >= latest.Epoch))
                latest = change;
        }
        return latest?.Group ?? First;
    }

    /// <summary>The groups that were named after an epoch had begun and before the next did, in order.</summary>
    public IEnumerable<(long Sample, string Group)> NamedDuring(int epoch) =>
        Changes
            .Where(change => change.Epoch == epoch + 1 && change.Sample is not null)
            .Select(change => (change.Sample!.Value, change.Group));

    /// <summary>The start of a group, as <see cref="With"/> takes it.</summary>
    internal sealed record Change(int Epoch, string Group, long? Sample);
}
