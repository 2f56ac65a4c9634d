using Rig.Core.Files;

namespace Rig.Acquisition.Files;

/// <summary>Sweeps of equal length in a text file, one a line. A file of one column is one sweep.</summary>
public static class TextSweeps
{
    public const string Format = "text sweeps";

    public static bool Is(string path) => InputFile.HasExtension(path, ".txt", ".csv", ".tsv");

    public static double[][] Read(string path)
    {
        var table = NumberTable.Read(path);
        return table.Columns == 1
            ? [table.Column(0)]
            : [.. Enumerable.Range(0, SampleFile.RequireChannels(path, table.Rows)).Select(table.Row)];
    }
}

/// <summary>Text sweeps side by side, each as one channel.</summary>
internal sealed class TextSweepsFile : SlabFile
{
    private readonly double[][] sweeps;
    private readonly double step;

    public TextSweepsFile(string path, double rateHz, double uvPerUnit, FileListener listener)
        : base(path, TextSweeps.Format)
    {
        (sweeps, RateHz) = (TextSweeps.Read(path), rateHz);
        step = FindStep(sweeps.Length, ReadValues, uvPerUnit, listener);
        Channels = Electrodes(sweeps.Length, step * uvPerUnit);
    }

    public override long Rows => sweeps[0].Length;

    public override void Dispose() { }

    protected override void Decode(long row, Span<short> samples) =>
        ToSteps(ReadValues(row, samples.Length / sweeps.Length).Span, channelMajor: true, step, samples);

    private ReadOnlyMemory<double> ReadValues(long row, int rows) =>
        sweeps.SelectMany(sweep => sweep.Skip((int)row).Take(rows)).ToArray();
}
