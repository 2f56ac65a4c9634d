using MathNet.Numerics.Statistics;
using Rig.Core;
using Rig.Recordings;
using Rig.Recordings.Log;
using Rig.Simulation;
using Rig.Simulation.Retina;

namespace Rig.Cli.Commands;

/// <summary>How a recording from a virtual rig compares with its ground truth.</summary>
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
    /// <summary>A cell counts as having subunits if patches drive it over one and a half times as hard as their discs.</summary>
    public const double SubunitNli = 0.2;

    public static DemoScore Of(Recording recording, Truth truth)
    {
        var pairs = Match(recording, truth);
        var late = recording
            .Frames.Where(frame => frame.Marks.HasFlag(FrameMarks.Late | FrameMarks.Verified))
            .Select(frame => frame.Sequence)
            .ToHashSet();
        var injected = truth
            .LateFrames.Where(sequence => recording.Frames is [.., var last] && sequence <= last.Sequence)
            .ToList();
        return new DemoScore(
            truth.Cells.Count,
            pairs.Count,
            pairs.Count > 0 ? pairs.Select(pair => pair.ErrorUm).Median() : null,
            pairs.Count(pair => pair.Unit.Nli is { } nli && (nli > SubunitNli) == (pair.Cell.Kind == CellKind.Subunit)),
            injected.Count,
            injected.Count(late.Contains),
            late.Except(injected).Count()
        );
    }

    /// <summary>Pairs cells with units one to one, nearest first. A cell is found if a field lies within one σ of its own.</summary>
    public static List<(TrueCell Cell, UnitSummary Unit, double ErrorUm)> Match(Recording recording, Truth truth)
    {
        var units = RecordingSummary.Of(recording).Units;
        var near =
            from cell in truth.Cells
            from unit in units
            where unit.Rf is not null
            let errorUm = new PointUm(cell.XUm, cell.YUm).DistanceTo(new PointUm(unit.Rf!.XUm, unit.Rf.YUm))
            where errorUm <= cell.DiameterUm / 4
            orderby errorUm
            select (cell, unit, errorUm);
        var pairs = new List<(TrueCell Cell, UnitSummary Unit, double ErrorUm)>();
        foreach (
            var pair in near.Where(pair => !pairs.Exists(taken => taken.Cell == pair.cell || taken.Unit == pair.unit))
        )
            pairs.Add(pair);
        return pairs;
    }
}
