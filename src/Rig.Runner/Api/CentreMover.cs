using Rig.Core;
using Rig.Experiments.Running;
using Rig.Stimuli.Scenes;

namespace Rig.Experiments;

/// <summary>Holds the centre, and lets the operator move it while stimuli are on the stage.</summary>
/// <remarks>
/// A step's scenes are made around the centre and are queued ahead. So a move during a step leaves that centre alone,
/// and goes to the stage as an offset that shifts the very next frame. Between steps the offset is added to the centre
/// and is zero again, so that a position which one step has found means the same to the next. Safe from any thread.
/// </remarks>
internal sealed class CentreMover(IPlayer player)
{
    private readonly Lock gate = new();
    private PointUm centre;
    private PointUm offset;
    private bool isInStep;

    /// <summary>The centre around which scenes are made.</summary>
    public PointUm Centre
    {
        get
        {
            lock (gate)
                return centre;
        }
        set
        {
            lock (gate)
                centre = value;
        }
    }

    /// <summary>The centre with any move that was made during this step.</summary>
    public PointUm MovedCentre
    {
        get
        {
            lock (gate)
                return centre + offset;
        }
    }

    /// <summary>Puts the centre at a place on the retina, from the next frame on.</summary>
    public void MoveTo(PointUm place)
    {
        lock (gate)
        {
            if (isInStep)
                SetOffset(place - centre);
            else
                centre = place;
        }
    }

    /// <summary>Adds the offset to the centre, as a step starts or ends.</summary>
    /// <param name="staysInStep">False if the run's outermost step has ended.</param>
    public void KeepMove(bool staysInStep)
    {
        lock (gate)
        {
            isInStep = staysInStep;
            if (offset == default)
                return;
            centre += offset;
            SetOffset(default);
        }
    }

    private void SetOffset(PointUm value)
    {
        offset = value;
        player.Pipeline?.Stage.SetLive(LiveValues.OffsetX, (float)value.X);
        player.Pipeline?.Stage.SetLive(LiveValues.OffsetY, (float)value.Y);
    }
}
