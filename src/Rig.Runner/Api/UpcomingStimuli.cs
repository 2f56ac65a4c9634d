using Rig.Stimuli.Visuals;

namespace Rig.Experiments;

/// <summary>A protocol's stimuli, which are made only when they are first looked at.</summary>
internal sealed class UpcomingStimuli(IEnumerable<Stimulus> stimuli) : IDisposable
{
    private readonly IEnumerator<Stimulus> source = stimuli.GetEnumerator();
    private Stimulus? next;

    /// <summary>The next stimulus, or null if there are no more.</summary>
    public Stimulus? Peek()
    {
        if (next is null && source.MoveNext())
            next = source.Current ?? throw new InvalidOperationException("One of the stimuli is null.");
        return next;
    }

    /// <summary>Moves on from the stimulus that <see cref="Peek"/> gave.</summary>
    public void Advance() => next = null;

    /// <inheritdoc/>
    public void Dispose() => source.Dispose();
}
