namespace Rig.Experiments.Searches;

/// <summary>Two flickering rectangles, one to either side of a place, whose responses are to be compared.</summary>
/// <param name="Axis">The axis along which they lie apart.</param>
/// <param name="Lower">What the one at the lower x or y covers of that axis.</param>
/// <param name="Upper">What the other covers.</param>
/// <param name="Across">What both cover of the other axis.</param>
/// <param name="MiddleUm">The place on the axis that they mirror each other about.</param>
internal sealed record SidePair(EdgeAxis Axis, Stretch Lower, Stretch Upper, Stretch Across, double MiddleUm)
{
    /// <summary>True for two bars with a gap between them, and false for the two halves of the display.</summary>
    public bool IsBars { get; init; }

    /// <summary>The number of equal steps in which each side's contrast rises from its inner edge outwards.</summary>
    public int Steps { get; init; } = 1;

    /// <summary>The distance from one such step to the next.</summary>
    public double StepUm { get; init; }

    /// <summary>The width of a flank beyond each side, which flickers against that side.</summary>
    public double FlankUm { get; init; }

    /// <summary>What the lower side's flank covers of the axis.</summary>
    public Stretch LowerFlank => new(Lower.FromUm - FlankUm, Lower.FromUm);

    /// <summary>What the upper side's flank covers.</summary>
    public Stretch UpperFlank => new(Upper.ToUm, Upper.ToUm + FlankUm);

    /// <summary>The sides flicker one after the other, and not at once in opposite phase.</summary>
    public bool IsInTurn { get; init; }

    /// <summary>1 if the upper side is the first to turn bright, and −1 if the lower side is.</summary>
    public int Sign { get; init; } = 1;

    /// <summary>The number of each side's cycles that are measured.</summary>
    public int Cycles { get; init; }

    /// <summary>Why it was chosen, as a sentence for the operator.</summary>
    public string Reason { get; init; } = "";

    /// <summary>The part of the lower side that lies beyond one of the steps, which are numbered from 0.</summary>
    public Stretch LowerBeyond(int step) => Lower with { ToUm = Lower.Clamp(Lower.ToUm - (step * StepUm)) };

    /// <summary>The same of the upper side.</summary>
    public Stretch UpperBeyond(int step) => Upper with { FromUm = Upper.Clamp(Upper.FromUm + (step * StepUm)) };
}
