namespace Rig.Tests.Support;

/// <summary>The cables of a virtual rig whose <c>[simulation]</c> table has <see cref="Setting"/>.</summary>
internal sealed class VirtualCables(TempFolder folder)
{
    private const string FileName = "unplugged.txt";

    public string Path => folder[FileName];

    public string Setting => $"unplug_file = '{Path}'";

    /// <param name="device"><c>source</c>, <c>photodiode</c> or <c>stage</c>.</param>
    public void Unplug(string device) => File.Move(folder.Write($"{FileName}.new", device), Path, overwrite: true);

    public void PlugIn() => File.Delete(Path);
}
