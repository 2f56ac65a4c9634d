using Rig.Recordings.Log;

namespace Rig.Experiments.Live;

/// <summary>How far a queued epoch has got, and the frame times that no trial has taken yet.</summary>
internal sealed class EpochProgress(EpochQueued epoch)
{
    /// <summary>What was queued.</summary>
    public EpochQueued Epoch => epoch;

    /// <summary>
    /// Its refreshes from <see cref="TakenFrames"/> on. Once the epoch has ended, the last is the refresh after it.
    /// </summary>
    public List<ShownFrame> Frames { get; } = [];

    /// <summary>How many of its frames have gone into trials.</summary>
    public int TakenFrames { get; set; }

    /// <summary>How many of its frames have reached the display.</summary>
    public int ShownFrames { get; set; }

    /// <summary>When its stimulus started, or the latest frame before that; null before its first frame.</summary>
    public double? OnsetSample { get; set; }

    /// <summary>The samples just before the onset, which all its trials share.</summary>
    public Inputs? Baseline { get; set; }

    /// <summary>A frame of its stimulus was late, skipped or unseen, or samples were lost.</summary>
    public bool TimingFault { get; set; }

    /// <summary>The refreshes of background between the epoch before and this one.</summary>
    public long GapFrames { get; set; }

    /// <summary>No more of its frames will be shown.</summary>
    public bool Ended { get; set; }

    /// <summary>No further trial will be cut from it.</summary>
    public bool Released { get; set; }
}
