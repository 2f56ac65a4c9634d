using System.Runtime.CompilerServices;

namespace Rig.Signals.Sorting;

/// <summary>Fetches into the processor's cache what the next events will need. It changes no result.</summary>
/// <remarks>
/// Reaching a template means following several references, and each may be a wait for main memory. So every step is
/// taken for all the events of a slice before the next, and their waits overlap.
/// </remarks>
internal sealed class CacheWarmer(SorterParts parts, ResidualVoltage residual)
{
    /// <summary>Gets ready for the first fits of the events before a sample.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void BeforeFits(EventQueue waiting, long endSample)
    {
        var count = waiting.CountBefore(endSample);
        for (var i = 0; i < count; i++)
        {
            var channel = waiting.ChannelAt(i);
            Prefetch.Object(waiting[i]);
            Prefetch.Object(parts.Library.ViewsOn(channel), lines: 1);
            Prefetch.Object(parts.Noise.WhitenerOf(channel), Whitener.CacheLines);
            parts.Layout.Warm(channel);
        }

        for (var i = 0; i < count; i++)
        {
            var channel = waiting.ChannelAt(i);
            parts.Library.ViewsOn(channel).Warm();
            var samples = parts.Timing.FitBefore + parts.Timing.FitAfter + Interpolation.Lanes;
            residual.Warm(parts.Layout.Channels(channel), waiting[i].Sample - parts.Timing.FitBefore, samples);
        }

        for (var i = 0; i < count; i++)
        {
            foreach (var template in parts.Library.ViewsOn(waiting.ChannelAt(i)).Templates)
                Prefetch.Object(template);
        }
    }

    /// <summary>Gets ready to count the spikes of the events before a sample.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void BeforeCounting(EventQueue provisional, long endSample)
    {
        var count = provisional.CountBefore(endSample);
        for (var i = 0; i < count; i++)
        {
            Prefetch.Object(provisional[i].Match.Template?.Tally);
            Prefetch.Object(provisional[i].Match.Rival?.Tally);
        }
        for (var i = 0; i < count; i++)
        {
            Prefetch.Object(provisional[i].Match.Template?.Tally.Errors, lines: 1);
            Prefetch.Object(provisional[i].Match.Rival?.Tally.Errors, lines: 1);
        }
    }

    /// <summary>Gets ready to learn from the events before a sample.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void BeforeLessons(EventQueue lessons, long endSample)
    {
        var count = lessons.CountBefore(endSample);
        for (var i = 0; i < count; i++)
        {
            var template = lessons[i].Match.Template!;
            Prefetch.Object(template.Mean);
            Prefetch.Object(template.Pool, lines: 4);
            Prefetch.Object(parts.Noise.WhitenerOf(lessons.ChannelAt(i)));
        }

        for (var i = 0; i < count; i++)
        {
            var mean = lessons[i].Match.Template!.Mean;
            mean.Warm();
            residual.Warm(
                mean.Channels,
                lessons[i].Sample - parts.Timing.TemplateBefore,
                mean.Length + Interpolation.Lanes
            );
        }
    }
}
