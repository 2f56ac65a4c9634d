using Rig.Stimuli.Visuals;

namespace Rig.Experiments;

// How a protocol shows stimuli.
public sealed partial class Experiment
{
    /// <summary>
    /// Later trials or stretches are over already, and will be handed over at once. They were held back while the
    /// sorter learnt its units. A loop that stops now leaves them unused.
    /// </summary>
    public bool HasTrialsWaiting => presenter.HasTrialsWaiting;

    /// <summary>
    /// Shows one stimulus and returns its trial. A trial of up to 10 s is shown again, up to three times, if samples
    /// were lost or the target's channel was saturated.
    /// </summary>
    /// <param name="stimulus">What to show.</param>
    /// <param name="tail">Background after it, during which the response still counts.</param>
    /// <param name="rest">Further background, which goes on while the script chooses what comes next.</param>
    /// <param name="repeatFaults">Also shows it again after any other fault, such as a late frame.</param>
    public async Task<Trial> Present(
        Stimulus stimulus,
        TimeSpan? tail = null,
        TimeSpan? rest = null,
        bool repeatFaults = false
    )
    {
        var padded = stimulus with { Tail = tail ?? stimulus.Tail, Rest = rest ?? stimulus.Rest };
        return await presenter.PresentOne(padded, repeatFaults);
    }

    /// <summary>Shows stimuli one after another with no gap, and returns a trial for each.</summary>
    /// <param name="stimuli">What to show, in order.</param>
    /// <param name="repeatFaults">Shows a stimulus again later, up to three times, if its trial had a fault.</param>
    public async Task<IReadOnlyList<Trial>> Present(IEnumerable<Stimulus> stimuli, bool repeatFaults = false) =>
        await PresentWithoutHolding(stimuli, repeatFaults).ToListAsync();

    /// <summary>
    /// Shows stimuli with no gap, and hands over each trial as it ends. While the sorter learns, the stimuli go on and
    /// the trials follow when it has learnt.
    /// </summary>
    /// <param name="stimuli">
    /// They are asked for about two seconds ahead; leaving the loop drops those not yet shown.
    /// </param>
    /// <param name="repeatFaults">Shows a stimulus again later, up to three times, if its trial had a fault.</param>
    public IAsyncEnumerable<Trial> PresentEach(IEnumerable<Stimulus> stimuli, bool repeatFaults = false) =>
        presenter.PresentEach(stimuli, repeatFaults, holdsUnsorted: true);

    /// <summary>
    /// Shows one long stimulus, and hands over its response in stretches. Leaving the loop stops it. The stretches of
    /// the sorter's learning time come when that is over.
    /// </summary>
    /// <param name="stimulus">What to show.</param>
    /// <param name="every">The length of a stretch.</param>
    public IAsyncEnumerable<Trial> Stream(Stimulus stimulus, TimeSpan every) => presenter.Stream(stimulus, every);

    /// <summary>
    /// Shows the background for a while. Unlike a sleep, it is recorded, and passes in simulated time.
    /// </summary>
    public Task<Trial> Wait(TimeSpan duration) => Present(new Stimulus(duration));

    /// <summary>Holds the background until the rig's trigger line next goes high. A preview does not wait.</summary>
    public Task WaitForTrigger() => presenter.WaitForTrigger();

    /// <summary>Makes a parameter that can be changed from frame to frame. A step can have six.</summary>
    public LiveSignal Live(double initial) => feedback.NewSignal(CurrentStep, initial);

    /// <summary>Shows a stimulus, and meanwhile calls <paramref name="react"/> after each block of samples.</summary>
    public async Task<Trial> Follow(Stimulus stimulus, Action<Moment> react)
    {
        MarkClosedLoop();
        if (Sorter.HoldsTrials)
            await Sorter.ForUnits();
        return await feedback.Follow(PresentEach([stimulus]).SingleAsync().AsTask(), react);
    }

    /// <summary>Every value once in a random order, then again in another order, and so on.</summary>
    public IEnumerable<T> Shuffled<T>(IEnumerable<T> values, int repeats = 1)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(repeats);
        var all = values.ToList();
        var order = new List<T>();
        for (var repeat = 0; repeat < repeats; repeat++)
            order.AddRange(Random.Shuffled(all));
        return order;
    }

    /// <summary>As <see cref="PresentEach"/>, for a caller that does not look at the spikes as they come.</summary>
    internal IAsyncEnumerable<Trial> PresentWithoutHolding(IEnumerable<Stimulus> stimuli, bool repeatFaults) =>
        presenter.PresentEach(stimuli, repeatFaults, holdsUnsorted: false);
}
