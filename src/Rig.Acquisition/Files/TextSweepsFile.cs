namespace Rig.Acquisition.Files;

/// <summary>
/// Reads <see cref="TextSweeps"/> as if they had been recorded side by side, each on its own channel.
/// </summary>
internal sealed class TextSweepsFile : RescaledSampleFile
{
    private readonly double[][] sweeps;

    /// <summary>Reads the whole file into memory. A value of 1 in it is <paramref name="uvPerUnit"/> µV.</summary>
    public TextSweepsFile(string path, double rateHz, double uvPerUnit, ReadContext context)
        : base(path, TextSweeps.Format)
    {
        sweeps = TextSweeps.Read(path);
        RateHz = rateHz;
        UnitsPerStep = FindUnitsPerStep(sweeps.Length, uvPerUnit, context);
        Channels = NumberedElectrodes(sweeps.Length, UnitsPerStep * uvPerUnit);
    }

    /// <inheritdoc/>
    public override long Rows => sweeps[0].Length;

    /// <inheritdoc/>
    protected override bool IsChannelMajor => true;

    /// <inheritdoc/>
    public override void Dispose()
    {
        // The file was closed as soon as it had been read.
    }

    /// <inheritdoc/>
    protected override ReadOnlySpan<double> ReadValues(long firstRow, int rowCount)
    {
        var values = new double[sweeps.Length * rowCount];
        for (var i = 0; i < sweeps.Length; i++)
            sweeps[i].AsSpan((int)firstRow, rowCount).CopyTo(values.AsSpan(i * rowCount));
        return values;
    }
}
