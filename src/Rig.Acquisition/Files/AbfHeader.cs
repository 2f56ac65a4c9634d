namespace Rig.Acquisition.Files;

/// <summary>What an Axon Binary Format file says about its samples, in terms that both versions share.</summary>
/// <param name="RateHz">Samples a second on each channel.</param>
/// <param name="Channels">The channels, in the order in which they are interleaved.</param>
/// <param name="DataFormat">0 for int16 samples, and 1 for float32 ones that are already in their units.</param>
/// <param name="DataOffset">Where the samples begin, in bytes.</param>
/// <param name="Values">The number of samples of all channels together.</param>
/// <param name="Mode">How they were acquired: 3 is gap-free, and 1, 2, 4 and 5 are sweeps.</param>
/// <param name="ValuesPerSweep">The samples of all channels in a sweep, for a file with no table of sweeps.</param>
/// <param name="SweepTableOffset">Where the table of sweeps begins, in bytes.</param>
/// <param name="SweepTableLength">How many sweeps the table lists; 0 if there is none.</param>
/// <param name="SweepTimeUnitUs">The unit of the table's times in µs; 0 if they count samples of all channels.</param>
internal sealed record AbfHeader(
    double RateHz,
    IReadOnlyList<AbfChannel> Channels,
    int DataFormat,
    long DataOffset,
    long Values,
    int Mode,
    int ValuesPerSweep,
    long SweepTableOffset,
    long SweepTableLength,
    double SweepTimeUnitUs
);

/// <summary>
/// One channel of an ABF file. An int16 sample is worth <c>Gain</c> times itself, plus <c>Offset</c>.
/// </summary>
internal sealed record AbfChannel(string Name, string Units, double Gain, double Offset);
