using Rig.Core;
using Rig.Stimuli.Rendering;
using Rig.Stimuli.Scenes;

namespace Rig.Stimuli.Visuals;

/// <summary>Applies the settings of a composed visual to one of its parts.</summary>
/// <remarks>
/// A scene has no groups of layers, so each part becomes an ordinary layer whose tracks combine its own values with
/// those of the whole. Positions and angles add; contrast, opacity and colour multiply. A track can only have one live
/// value added to it, so any other use of a live signal is refused.
/// </remarks>
/// <param name="part">The part, with its position and angle relative to the whole.</param>
/// <param name="whole">The settings of the composed visual, on the retina.</param>
/// <param name="builder">Reports errors.</param>
internal sealed class PartPlacement(Layer part, Layer whole, SceneBuilder builder)
{
    private bool IsPartCentred => IsAlways(part.XUm, value: 0) && IsAlways(part.YUm, value: 0);

    /// <summary>The part as it is shown on the retina.</summary>
    public Layer Place()
    {
        var wholeAngleDeg = FromPartStart(whole.AngleDeg);
        var (offsetXUm, offsetYUm) = RotatedOffsetUm(wholeAngleDeg);
        var wholeColour = whole.Colour.Select(FromPartStart);

        return part with
        {
            Aperture = CombinedAperture(),
            XUm = Sum(FromPartStart(whole.XUm), offsetXUm),
            YUm = Sum(FromPartStart(whole.YUm), offsetYUm),
            AngleDeg = Sum(wholeAngleDeg, part.AngleDeg),
            Contrast = Product(FromPartStart(whole.Contrast), part.Contrast),
            Opacity = Product(FromPartStart(whole.Opacity), part.Opacity),
            Colour = [.. wholeColour.Zip(part.Colour, Product)],
            Adds = whole.Adds || part.Adds,
        };
    }

    private static bool IsAlways(Track track, float value) =>
        !track.IsLive() && track.Values.All(each => each == value);

    private static bool HasAperture(Layer layer) =>
        layer.Aperture.Shape != ApertureShape.Everywhere || layer.Aperture.Inverted;

    /// <summary>The part's displacement from the whole, along the retina's axes.</summary>
    private (Track X, Track Y) RotatedOffsetUm(Track angleDeg)
    {
        if (IsPartCentred || IsAlways(angleDeg, value: 0))
            return (part.XUm, part.YUm);

        Track[] inputs = [angleDeg, part.XUm, part.YUm];
        RequireLiveSignalsAtMost(count: 0, inputs);

        PointUm OffsetAt(int frame)
        {
            var offset = new PointUm(part.XUm.At(frame), part.YUm.At(frame));
            return Rotation.FromDegrees(angleDeg.At(frame)).Apply(offset);
        }

        var xUm = Sample(frame => OffsetAt(frame).X, inputs);
        var yUm = Sample(frame => OffsetAt(frame).Y, inputs);
        return (xUm, yUm);
    }

    private Aperture CombinedAperture()
    {
        if (!HasAperture(whole))
            return part.Aperture;

        // A layer has one aperture, which moves and turns with it.
        if (HasAperture(part) || !IsPartCentred || !IsAlways(part.AngleDeg, value: 0))
        {
            throw builder.Error(
                "a composed visual cannot have an aperture if a part is displaced, is rotated or has an outline; "
                    + "draw a Mask over it instead"
            );
        }

        return whole.Aperture with
        {
            WidthUm = FromPartStart(whole.Aperture.WidthUm),
            HeightUm = FromPartStart(whole.Aperture.HeightUm),
            HoleUm = FromPartStart(whole.Aperture.HoleUm),
        };
    }

    /// <summary>A track of the whole, with its frames counted from the part's first frame.</summary>
    private Track FromPartStart(Track track)
    {
        var delayFrames = part.StartFrame - whole.StartFrame;
        var shifted = Sample(frame => track.At(frame + delayFrames), track);
        return shifted with { LiveSlot = track.LiveSlot };
    }

    private Track Sum(Track first, Track second)
    {
        RequireLiveSignalsAtMost(count: 1, first, second);
        var sum = Sample(frame => first.At(frame) + second.At(frame), first, second);
        return sum with { LiveSlot = first.IsLive() ? first.LiveSlot : second.LiveSlot };
    }

    private Track Product(Track first, Track second)
    {
        if (IsAlways(first, value: 1))
            return second;
        if (IsAlways(second, value: 1))
            return first;

        RequireLiveSignalsAtMost(count: 0, first, second);
        return Sample(frame => first.At(frame) * second.At(frame), first, second);
    }

    /// <summary>Evaluates a function of some tracks on each of the part's frames, or once if none varies.</summary>
    private Track Sample(Func<int, double> valueAt, params Track[] inputs)
    {
        var isConstant = inputs.All(track => track.Values.Length == 1);
        var frames = isConstant ? 1 : part.EndFrame - part.StartFrame;
        return Signal.ByFrame(valueAt).Sample(builder, frames);
    }

    private void RequireLiveSignalsAtMost(int count, params Track[] tracks)
    {
        if (tracks.Count(track => track.IsLive()) > count)
        {
            throw builder.Error(
                "in a composed visual, a live signal cannot be scaled, rotated or added to another live signal"
            );
        }
    }
}
