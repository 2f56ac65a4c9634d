using Rig.Core;
using Rig.Experiments.Analyses;
using Rig.Recordings.Figures;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Protocols;

/// <summary>The image patches that <see cref="ImageAgainstDisc"/> has picked for one cell.</summary>
/// <param name="Unit">The cell's unit id.</param>
/// <param name="Centre">The centre of its receptive field, where the image patches are shown.</param>
/// <param name="ApertureUm">The diameter of the image patches and of their discs.</param>
/// <param name="ImagePatches">In falling order of the difference between the subunit and LN models.</param>
internal sealed record CellImagePatches(int Unit, PointUm Centre, double ApertureUm, ImagePatch[] ImagePatches)
{
    /// <summary>One of the image patches, or its equivalent disc, placed on the cell.</summary>
    public Visual VisualFor(ImagePatchShowing showing)
    {
        var imagePatch = ImagePatches[showing.Index];
        var visual = showing.IsDisc ? imagePatch.AsEquivalentDisc(ApertureUm) : imagePatch.AsPicture(ApertureUm);
        return visual.At(Centre);
    }

    /// <summary>Stores each image patch in the recording as a choice, with the predictions that it rests on.</summary>
    /// <param name="rig">The running experiment.</param>
    /// <param name="candidateCount">How many image patches these were picked from.</param>
    public void StoreChoices(Experiment rig, int candidateCount)
    {
        foreach (var (index, imagePatch) in ImagePatches.Index())
        {
            var (subunit, linear, discContrast) = imagePatch.Prediction;
            var choice =
                $"Flash patch {index} ({imagePatch}) on {Centre}, {ApertureUm:0} µm wide, "
                + $"and a disc of contrast {discContrast:0.00}";
            var reason =
                $"It ranks {index + 1} of {candidateCount} by how much the models differ: "
                + $"subunits predict {subunit:0.000}, linear summation {linear:0.000}.";
            var numbers = new
            {
                Centre,
                ApertureUm,
                Subunit = subunit,
                Linear = linear,
                DiscContrast = discContrast,
            };
            rig.Choose(choice, reason, numbers, Unit);
        }
    }

    /// <summary>Draws the image patch on which the two models differ most.</summary>
    public Figure DrawBest()
    {
        var best = ImagePatches[0];
        return new Figure("The most telling patch", "x (µm)", "y (µm)", [])
        {
            Map = best.AsMap(ApertureUm, Centre),
            EqualScales = true,
            Caption = $"From {best}.",
        };
    }
}
