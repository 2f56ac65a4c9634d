namespace Rig.Stimuli.Calibration;

/// <summary>The face of the retina that the light meets first. Collecting areas depend on it.</summary>
public enum RetinaSide
{
    /// <summary>The light falls straight on the outer segments.</summary>
    Photoreceptor,

    /// <summary>The light passes through the ganglion cells first, as it does in the eye.</summary>
    Ganglion,
}
