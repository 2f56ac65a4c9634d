using MathNet.Numerics.Statistics;
using Rig.Core;
using Rig.Recordings;
using Rig.Recordings.Log;
using Rig.Simulation;
using Rig.Simulation.Retina;

namespace Rig.Cli.Commands;

/// <summary>How a recording from a virtual rig compares with its ground truth.</summary>
/// <remarks>
/// A cell is found if the centre of a unit's receptive field lies within one σ of the centre of its own. Cells and
/// units are paired one to one, the nearest pairs first.
/// </remarks>
/// <param name="Cells">The number of cells in the simulated retina.</param>
/// <param name="Found">The number of them that are paired with a unit.</param>
/// <param name="MedianErrorUm">The median distance from true to fitted centre; null if no cell was found.</param>
/// <param name="KindsRight">The number of found cells that the nonlinearity index rightly calls subunit or not.</param>
/// <param name="LateInjected">The number of frames that the simulator made late during the recording.</param>
/// <param name="LateFound">The number of those that the photodiode showed to be late.</param>
/// <param name="LateFalse">The number of frames that the photodiode showed to be late, but which were not.</param>
internal sealed record DemoScore(
    int Cells,
    int Found,
    double? MedianErrorUm,
    int KindsRight,
    int LateInjected,
    int LateFound,
    int LateFalse
)
{
    /// <summary>
    /// Above this nonlinearity index a cell counts as having subunits. Image patches then drive it over one and a half
    /// times as hard as their equivalent discs do.
    /// </summary>
    public const double SubunitNli = 0.2;

    // A field's diameter is that of its 2σ contour.
    private const double SigmasPerDiameter = 4;

    /// <summary>Scores a recording against the truth that the simulator wrote beside it.</summary>
    public static DemoScore Of(Recording recording, Truth truth)
    {
        var matches = Match(recording, truth);
        double? medianErrorUm = matches.Count > 0 ? matches.Select(match => match.ErrorUm).Median() : null;

        var seenLate = recording
            .Frames.Where(frame => frame.Marks.HasFlag(FrameMarks.Late | FrameMarks.Verified))
            .Select(frame => frame.Sequence)
            .ToHashSet();
        var madeLate = FramesMadeLate(recording, truth);

        return new DemoScore(
            Cells: truth.Cells.Count,
            Found: matches.Count,
            medianErrorUm,
            KindsRight: matches.Count(HasRightKind),
            LateInjected: madeLate.Count,
            LateFound: madeLate.Count(seenLate.Contains),
            LateFalse: seenLate.Except(madeLate).Count()
        );
    }

    /// <summary>The cells that were found, each with its unit, in order of rising error.</summary>
    public static List<MatchedCell> Match(Recording recording, Truth truth)
    {
        var candidates = CandidateMatches(truth.Cells, RecordingSummary.Of(recording).Units);
        var matches = new List<MatchedCell>();
        foreach (var candidate in candidates.OrderBy(candidate => candidate.ErrorUm))
        {
            var isTaken = matches.Exists(match => match.Cell == candidate.Cell || match.Unit == candidate.Unit);
            if (!isTaken)
                matches.Add(candidate);
        }
        return matches;
    }

    private static IEnumerable<MatchedCell> CandidateMatches(
        IReadOnlyList<TrueCell> cells,
        IReadOnlyList<UnitSummary> units
    )
    {
        foreach (var cell in cells)
        {
            var trueCentre = new PointUm(cell.XUm, cell.YUm);
            var sigmaUm = cell.DiameterUm / SigmasPerDiameter;
            foreach (var unit in units)
            {
                if (unit.Rf is not { } field)
                    continue;
                var errorUm = trueCentre.DistanceTo(new PointUm(field.XUm, field.YUm));
                if (errorUm <= sigmaUm)
                    yield return new MatchedCell(cell, unit, errorUm);
            }
        }
    }

    private static bool HasRightKind(MatchedCell match)
    {
        if (match.Unit.Nli is not { } nli)
            return false;

        var seemsToHaveSubunits = nli > SubunitNli;
        var hasSubunits = match.Cell.Kind == CellKind.Subunit;
        return seemsToHaveSubunits == hasSubunits;
    }

    /// <summary>The sequence numbers of the late frames, without any that came after the last one recorded.</summary>
    private static List<long> FramesMadeLate(Recording recording, Truth truth)
    {
        if (recording.Frames.Count == 0)
            return [];

        var lastSequence = recording.Frames[^1].Sequence;
        return [.. truth.LateFrames.Where(sequence => sequence <= lastSequence)];
    }
}

/// <summary>A simulated cell, and the unit that is taken to be that cell.</summary>
/// <param name="Cell">What the simulator knows of it.</param>
/// <param name="Unit">What the recording knows of it. This always has a receptive field.</param>
/// <param name="ErrorUm">The distance between the true and the fitted centre of the field.</param>
internal sealed record MatchedCell(TrueCell Cell, UnitSummary Unit, double ErrorUm);
