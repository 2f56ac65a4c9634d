using Rig.Recordings.Log;

namespace Rig.Experiments.Live;

/// <summary>How far a queued epoch has got, and the frame times that no trial has taken yet.</summary>
internal sealed class EpochProgress(EpochQueued epoch)
{
    public EpochQueued Epoch => epoch;

    /// <summary>From <see cref="TakenFrames"/> on. Once the epoch has ended, the last is when the frame after it came.</summary>
    public List<ShownFrame> Frames { get; } = [];

    public int TakenFrames { get; set; }

    public int ShownFrames { get; set; }

    public double? OnsetSample { get; set; }

    /// <summary>The samples just before the onset, which all its trials share.</summary>
    public Inputs? Baseline { get; set; }

    public bool TimingFault { get; set; }

    public long GapFrames { get; set; }

    public bool Ended { get; set; }

    /// <summary>No further trial will be cut from it.</summary>
    public bool Released { get; set; }
}
