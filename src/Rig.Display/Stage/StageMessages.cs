using Rig.Stimuli.Scenes;
using Rig.Stimuli.Staging;

namespace Rig.Display.Stage;

/// <summary>One message between the stage and its controller, the process that runs the experiment.</summary>
/// <remarks>
/// The names of a message's properties are sent with it, and a stage may outlive the release that started it. Raise
/// <see cref="AttachRequest.CurrentVersion"/> after any change to them.
/// </remarks>
internal interface IStageMessage;

/// <summary>Asks to control the stage. The answer is an <see cref="AttachReply"/> or a <see cref="Refusal"/>.</summary>
/// <param name="Version">The sender's <see cref="CurrentVersion"/>.</param>
/// <param name="DisplayJson">The display's description from the controller's rig file.</param>
/// <param name="GammaJson">The controller's gamma table.</param>
internal sealed record AttachRequest(int Version, string DisplayJson, string GammaJson) : IStageMessage
{
    /// <summary>The version of these messages, which must be the same at both ends.</summary>
    public const int CurrentVersion = 1;
}

/// <summary>Tells a process that it now controls the stage.</summary>
/// <param name="Renderer">What draws the frames, for the recording.</param>
/// <param name="RefreshHz">The rate at which frames are shown, in Hz.</param>
/// <param name="VsyncProblem">Why frames are paced by a timer; null if they are locked to the display.</param>
/// <param name="TicksPerSecond">The rate of the clock that stamps the stage's frame reports.</param>
internal sealed record AttachReply(string Renderer, double RefreshHz, string? VsyncProblem, long TicksPerSecond)
    : IStageMessage;

/// <summary>Tells a process that its request was refused, or that it no longer controls the stage.</summary>
/// <param name="Reason">Whole sentences for the operator.</param>
internal sealed record Refusal(string Reason) : IStageMessage;

/// <summary>Tells the stage that its controller is still alive.</summary>
internal sealed record Heartbeat : IStageMessage;

/// <summary>The next part of an image or movie. The stage knows from the shape when it has them all.</summary>
/// <param name="Hash">The hash of the whole image's content, by which scenes name it.</param>
/// <param name="Width">The image's width, in its own pixels.</param>
/// <param name="Height">The image's height, in its own pixels.</param>
/// <param name="Frames">The number of movie frames; 1 for a still image.</param>
/// <param name="Bytes">Consecutive 32-bit floats of the image.</param>
internal sealed record ImagePart(string Hash, int Width, int Height, int Frames, ReadOnlyMemory<byte> Bytes)
    : IStageMessage;

/// <summary>Carries a call of <see cref="IStage.Enqueue"/>. The scene's images have been sent before it.</summary>
internal sealed record EnqueueCommand(int Epoch, Scene Scene) : IStageMessage;

/// <summary>Carries a call of <see cref="IStage.StopThrough"/>.</summary>
internal sealed record StopThroughCommand(int Epoch) : IStageMessage;

/// <summary>Carries a call of <see cref="IStage.SetLive"/>.</summary>
internal sealed record SetLiveCommand(int Slot, float Value) : IStageMessage;

/// <summary>Tells the controller which frames the stage has handed to the display since the last such list.</summary>
/// <param name="Frames">The bytes of consecutive <see cref="SubmittedFrame"/>s, as they lie in memory.</param>
/// <param name="CollectionsInEpochs">Garbage collections so far that fell while an epoch was showing.</param>
internal sealed record FrameReports(ReadOnlyMemory<byte> Frames, int CollectionsInEpochs) : IStageMessage;

/// <summary>Gives up control of the stage. It is also the stage's answer to a <see cref="QuitRequest"/>.</summary>
internal sealed record Detach : IStageMessage;

/// <summary>Asks a stage that nobody controls to close its window and end.</summary>
internal sealed record QuitRequest : IStageMessage;
