namespace Rig.Models;

/// <summary>Whether the result of a fit can be relied on, for instance to choose the next stimulus.</summary>
public enum Verdict
{
    /// <summary>The data determine the parameters, and the fit has a value.</summary>
    Good,

    /// <summary>The data do not determine the parameters. More data, or a finer stimulus, might.</summary>
    TooLittleData,

    /// <summary>There is enough data to see a response, and none shows.</summary>
    NoResponse,
}
