namespace Rig.Models.Fields;

/// <summary>Which change of light in the centre of its receptive field excites a cell.</summary>
public enum Polarity
{
    /// <summary>Brightening excites the cell.</summary>
    On,

    /// <summary>Darkening excites the cell.</summary>
    Off,
}
