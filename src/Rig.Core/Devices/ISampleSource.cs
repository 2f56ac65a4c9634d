namespace Rig.Core.Devices;

/// <summary>An acquisition device. Its sample index is the clock of the whole rig.</summary>
/// <remarks>
/// <para>
/// Rig gets a source from <see cref="IDeviceSettings.Open"/> and reads its <see cref="Layout"/>. It then calls
/// <see cref="Start"/> once, and <see cref="Read"/> over and over, one call at a time. One source serves every run
/// until the rig is closed, so its sample index does not restart between runs.
/// </para>
/// <para>
/// <see cref="IDisposable.Dispose"/> stops the device and releases it. It may come from any thread, and may come
/// without <see cref="Start"/> or after a failure. Rig first waits for <see cref="Read"/> to return, but only for a few
/// seconds, so that a driver which hangs cannot keep the outputs from being made safe.
/// </para>
/// <para>A source that has outputs also implements <see cref="IOutputDevice"/>.</para>
/// </remarks>
public interface ISampleSource : IDisposable
{
    /// <summary>The sample rate and channels. They are known before <see cref="Start"/> and never change.</summary>
    SourceLayout Layout { get; }

    /// <summary>
    /// True if samples arrive on the wall clock, as from any hardware; Rig then reads them on a real-time thread of its
    /// own. False if time passes only while the source is read, as in a simulation; Rig then reads only while a
    /// protocol is waiting.
    /// </summary>
    bool IsRealTime { get; }

    /// <summary>
    /// For how long a source on the wall clock may send no samples, once it has sent some, before Rig takes it to have
    /// failed. A driver that bears longer silences, or that gives up by itself, says so here.
    /// </summary>
    double LongestSilenceSeconds => 5;

    /// <summary>Starts acquiring, or arms the device if it waits for a trigger, and returns.</summary>
    /// <exception cref="DeviceException">The device cannot be started.</exception>
    void Start();

    /// <summary>Fills a block with the next samples, waiting at most about 100 ms for them.</summary>
    /// <remarks>
    /// <para>
    /// Write the samples to <see cref="SampleBlock.Buffer"/>, and set <see cref="SampleBlock.FirstSample"/> and
    /// <see cref="SampleBlock.Count"/>. The count may be anything up to the block's capacity, and is 0 if no samples
    /// came. Rig calls again at once, so wait here for samples rather than return empty blocks in quick succession.
    /// </para>
    /// <para>
    /// The samples in one block are consecutive, and sample indices never go back. If samples were lost, end the block
    /// before the gap and start the next at its true index; Rig then marks the gap and raises an alarm.
    /// </para>
    /// <para>This runs on the real-time thread, so it must not allocate, log or wait for anything else.</para>
    /// </remarks>
    /// <param name="block">
    /// A block with the channels of <see cref="Layout"/>, which still holds whatever it held before. The caller uses it
    /// again, so the source must not keep it.
    /// </param>
    /// <returns>False once the source has ended for good, which ends any run that is going on.</returns>
    /// <exception cref="DeviceException">The device failed. Rig ends the run and keeps what was recorded.</exception>
    bool Read(SampleBlock block);
}
