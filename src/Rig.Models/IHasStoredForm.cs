namespace Rig.Models;

/// <summary>
/// A fit that holds bulky data which later runs do not need. Its cell keeps the shorter form across a restart, and so
/// does each run that inherits it.
/// </summary>
public interface IHasStoredForm
{
    /// <summary>A copy of the same type, without the bulky data.</summary>
    object ToStoredForm();
}
