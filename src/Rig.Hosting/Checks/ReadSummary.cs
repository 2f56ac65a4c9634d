namespace Rig.Hosting;

/// <summary>What was seen during one stretch of reading a source.</summary>
internal sealed class ReadSummary
{
    /// <summary>The samples of each channel that came.</summary>
    public long Samples { get; set; }

    /// <summary>The samples that the index jumped over.</summary>
    public long LostSamples { get; set; }

    /// <summary>The first block that went back or had an impossible count, in words; null if none did.</summary>
    public string? Disorder { get; set; }

    /// <summary>The longest that one call of <c>Read</c> took.</summary>
    public double LongestReadSeconds { get; set; }

    /// <summary>What those calls allocated.</summary>
    public long AllocatedBytes { get; set; }

    /// <summary>
    /// The wall clock less the sample clock, at the block for which that was least. A block can be late but never
    /// early, so this is the offset between the two clocks without the delays.
    /// </summary>
    public double ClockOffsetSeconds { get; set; } = double.PositiveInfinity;
}
