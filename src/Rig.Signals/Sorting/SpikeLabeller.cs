using Rig.Core;
using Rig.Signals.Detection;

namespace Rig.Signals.Sorting;

/// <summary>Gives each detected spike its unit.</summary>
/// <remarks>
/// The spike's snippet is cut, and the spikes just labelled on its electrodes are subtracted from it. The
/// <see cref="TemplateMatcher"/> then explains what is left. A snippet that holds one spike and nothing else updates
/// its template, and one that no template explains goes to the <see cref="UnitLearner"/>. During the learning time all
/// snippets go there, and their spikes stay unassigned.
/// </remarks>
internal sealed class SpikeLabeller
{
    /// <summary>Two spikes of a unit that are closer than this count as a refractory violation.</summary>
    private const double RefractoryMs = 1.5;

    /// <summary>
    /// A second spike this close to the first is taken to have no event of its own, since the detector merges
    /// simultaneous troughs. Two spikes of one unit that are this close are one spike, found twice.
    /// </summary>
    private const double CoincidenceMs = 0.4;

    /// <summary>An event is dropped if earlier spikes leave less of its trough than this share of threshold.</summary>
    private const float MinRemainingThresholdShare = 0.6f;

    private readonly SnippetLayout layout;
    private readonly SnippetCutter cutter;
    private readonly TemplateMatcher matcher;
    private readonly UnitLearner learner;
    private readonly OrderedSpikeBuffer output;
    private readonly double samplesPerMs;
    private readonly LabelledSpike[] latestByChannel;
    private readonly float[] snippetBuffer = new float[Snippet.MaxLength];

    /// <summary>Makes a labeller that adds its spikes to <paramref name="output"/>.</summary>
    public SpikeLabeller(
        SnippetLayout layout,
        SnippetCutter cutter,
        TemplateMatcher matcher,
        UnitLearner learner,
        OrderedSpikeBuffer output,
        double samplesPerMs
    )
    {
        this.layout = layout;
        this.cutter = cutter;
        this.matcher = matcher;
        this.learner = learner;
        this.output = output;
        this.samplesPerMs = samplesPerMs;
        latestByChannel = new LabelledSpike[layout.ChannelCount];
        ForgetRecentSpikes();
    }

    /// <summary>Forgets the spikes that would be subtracted from later snippets, as when time starts again.</summary>
    public void ForgetRecentSpikes() =>
        Array.Fill(latestByChannel, new LabelledSpike(Sample: double.NegativeInfinity, Match: default));

    /// <summary>Labels one event of the detector, which may turn out to be one spike, two or none.</summary>
    /// <param name="spike">The event. Events must come in order of sample.</param>
    /// <param name="detector">The detector, whose filtered history must still cover the event's snippet.</param>
    public void Label(Spike spike, SpikeDetector detector)
    {
        var snippet = snippetBuffer.AsSpan(0, layout.Length(spike.Channel));
        var troughSample = cutter.Cut(detector, spike, snippet);

        if (learner.IsLearning)
        {
            learner.AddWhileLearning(snippet, spike.Channel);
            output.Add(spike);
        }
        else if (detector.NoiseUv(spike.Channel) <= 0)
        {
            // The channel has been set aside since the spike, and no fit can be judged without its noise.
            output.Add(spike);
        }
        else
        {
            LabelByMatching(spike, snippet, troughSample, detector);
        }
    }

    private void LabelByMatching(Spike spike, Span<float> snippet, double troughSample, SpikeDetector detector)
    {
        var channel = spike.Channel;
        var overlapsEarlier = SubtractEarlierSpikes(snippet, channel, troughSample);
        if (overlapsEarlier)
        {
            // If little of the trough is left, the event was only a part of the earlier spikes.
            var shallowestUv = -MinRemainingThresholdShare * detector.ThresholdUv(channel);
            if (snippet[Snippet.TroughPoint] > shallowestUv)
                return;
        }

        var result = matcher.Match(snippet, channel, detector.NoiseUv(channel));
        if (result.Main is { } main)
            Assign(main, troughSample, spike.AmplitudeUv);
        else
            output.Add(spike);

        // A second spike that is further away is labelled through its own event.
        if (result.Overlapping is { } second && Math.Abs(second.DelayPoints) * Snippet.PointMs < CoincidenceMs)
            Assign(second, troughSample, second.Scale * second.Template.TroughUv);

        // Only a snippet from which nothing was subtracted is learnt from.
        if (overlapsEarlier)
            return;
        if (!result.IsExplained)
            learner.AddUnexplained(snippet, channel, detector);
        else if (result.Overlapping is null)
            result.Main?.Template.Learn(snippet);
    }

    /// <summary>Subtracts the last spike on each of a snippet's electrodes, if it reaches into the snippet.</summary>
    /// <returns>Whether there was any such spike.</returns>
    private bool SubtractEarlierSpikes(Span<float> snippet, int channel, double troughSample)
    {
        var hasSubtracted = false;
        foreach (var neighbour in layout.Channels(channel))
        {
            ref var earlier = ref latestByChannel[neighbour];
            var delayPoints = (earlier.Sample - troughSample) / cutter.SamplesPerPoint;
            var endsBeforeSnippet = delayPoints < 1 - Snippet.Points;
            if (endsBeforeSnippet)
                continue;

            var match = earlier.Match with { DelayPoints = delayPoints };
            matcher.Subtract(match, channel, snippet, snippet);
            hasSubtracted = true;
        }

        return hasSubtracted;
    }

    /// <summary>Adds a matched spike to its unit and to the output, unless the unit has that spike already.</summary>
    private void Assign(TemplateMatch match, double snippetTroughSample, float amplitudeUv)
    {
        var sample = snippetTroughSample + (match.DelayPoints * cutter.SamplesPerPoint);
        var unit = match.Template.Unit;
        if (Math.Abs(sample - unit.LastSample) < CoincidenceMs * samplesPerMs)
            return;

        var channel = match.Template.Channel;
        unit.CountSpike(sample, amplitudeUv, RefractoryMs * samplesPerMs);
        latestByChannel[channel] = new LabelledSpike(sample, match);

        // The fit must not move a spike back into time that has been reported as complete.
        var reportedSample = Math.Max(output.CompleteSample, (long)Math.Round(sample));
        output.Add(new Spike(reportedSample, channel, amplitudeUv, unit.Id));
    }

    /// <summary>A spike's time, to a fraction of a sample, and the template and size that fitted it.</summary>
    private readonly record struct LabelledSpike(double Sample, TemplateMatch Match);
}
