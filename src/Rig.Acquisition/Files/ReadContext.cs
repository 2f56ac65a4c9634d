namespace Rig.Acquisition.Files;

/// <summary>How a file's reader keeps in touch with whoever opened the file.</summary>
/// <param name="Tell">Takes lines for the operator about what was assumed, rounded or left out.</param>
/// <param name="Cancel">Stops a long pass over the file.</param>
internal sealed record ReadContext(Action<string> Tell, CancellationToken Cancel);
