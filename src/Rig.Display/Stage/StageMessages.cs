using Rig.Stimuli.Scenes;

namespace Rig.Display.Stage;

/// <summary>One message between a controlling process and the stage.</summary>
internal interface IStageMessage;

/// <summary>Asks to control the stage, with the controller's view of the display.</summary>
internal sealed record Attach(int Version, string DisplayJson, string GammaJson) : IStageMessage
{
    public const int CurrentVersion = 1;
}

/// <param name="VsyncProblem">Why frames are paced by a timer; null if they are locked to the display.</param>
/// <param name="TicksPerSecond">Of the timestamps in its reports.</param>
internal sealed record Attached(string Renderer, double RefreshHz, string? VsyncProblem, long TicksPerSecond)
    : IStageMessage;

internal sealed record Refusal(string Reason) : IStageMessage;

internal sealed record Heartbeat : IStageMessage;

/// <summary>Consecutive float32 values of an image. The stage knows from the shape when it has them all.</summary>
internal sealed record ImagePart(string Hash, int Width, int Height, int Frames, ReadOnlyMemory<byte> Bytes)
    : IStageMessage;

internal sealed record Enqueue(int Epoch, Scene Scene) : IStageMessage;

internal sealed record StopThrough(int Epoch) : IStageMessage;

internal sealed record SetLive(int Slot, float Value) : IStageMessage;

/// <param name="Frames">Reports, as they lie in memory.</param>
/// <param name="CollectionsInEpochs">Garbage collections so far that fell while an epoch was showing.</param>
internal sealed record FramesSubmitted(ReadOnlyMemory<byte> Frames, int CollectionsInEpochs) : IStageMessage;

internal sealed record Detach : IStageMessage;

internal sealed record Quit : IStageMessage;
