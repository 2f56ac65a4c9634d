namespace Rig.Experiments.Analyses;

/// <summary>Which trials an analysis gets if the operator moved the centre during its step.</summary>
public enum PlaceRule
{
    /// <summary>Those at the place where the most time was spent. <see cref="Trial.MovedBy"/> says where.</summary>
    Longest,

    /// <summary>Those at the last place. That suits a search, which starts again after a move.</summary>
    Latest,

    /// <summary>Those that were not moved. That suits stimuli that were aimed at known fields.</summary>
    Unmoved,

    /// <summary>Those at every place. The analysis must then allow for <see cref="Trial.MovedBy"/>.</summary>
    Any,
}
