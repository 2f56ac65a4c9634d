using System.Numerics;
using Rig.Core;
using Rig.Core.Devices;
using Rig.Core.Generators;

namespace Rig.Simulation.Arrays;

/// <summary>A simulated electrode array under realistic tissue.</summary>
/// <remarks>
/// Spikes wait in one queue, in order of time: those that the retina has announced, and the next one of each cell of
/// the background. At the sample at which a spike starts, its whole waveform is added to the coming samples. The
/// present sample then gets its noise, and is rounded to the converter's steps.
/// </remarks>
internal sealed class RealisticArray : IVirtualAmplifier
{
    private readonly ArrayGeometry geometry;
    private readonly SimulationSettings settings;
    private readonly float stepsPerUv;
    private readonly ArrayNoise noise;
    private readonly ComingSamples coming;

    // Each spike's cell, by its start in seconds. It is large from the start, so that it need not grow in real time.
    private readonly PriorityQueue<int, double> waitingSpikes = new(initialCapacity: 1 << 16);
    private RealisticCells cells;
    private double laidDownSeconds;
    private long nextSample;

    /// <summary>Draws the tissue and the noise.</summary>
    /// <param name="channels">The electrodes' channels, which all have the same steps.</param>
    /// <param name="geometry">Their places and sample rate.</param>
    /// <param name="settings">Gives the number and kinds of the cells, and the noise.</param>
    /// <param name="random">Draws the cells, their spikes and the noise.</param>
    public RealisticArray(
        IReadOnlyList<Channel> channels,
        ArrayGeometry geometry,
        SimulationSettings settings,
        SeededRandom random
    )
    {
        Channels = channels;
        this.geometry = geometry;
        this.settings = settings;
        stepsPerUv = (float)(1 / channels[0].UnitsPerStep);
        coming = new ComingSamples(channels.Count, geometry.SampleRateHz);
        noise = new ArrayNoise(geometry, settings.NoiseUv, random.Fork("noise"));
        cells = RealisticCells.Draw(geometry, settings, random);
        Use(cells);
    }

    /// <inheritdoc/>
    public IReadOnlyList<Channel> Channels { get; }

    /// <inheritdoc/>
    public IReadOnlyList<PointUm> ElectrodePositions => geometry.Electrodes;

    /// <inheritdoc/>
    public RecordedCells Cells => cells;

    /// <summary>Is told of each background cell's spike, with the cell's index and the sample of its trough.</summary>
    public Action<int, long>? BackgroundSpiked { get; set; }

    /// <inheritdoc/>
    public RecordedCells DrawCells(SeededRandom cellRandom) => RealisticCells.Draw(geometry, settings, cellRandom);

    /// <inheritdoc/>
    public void Use(RecordedCells newCells)
    {
        cells = (RealisticCells)newCells;
        laidDownSeconds = nextSample / geometry.SampleRateHz;
        waitingSpikes.Clear();
        for (var cell = cells.Somata.Count; cell < cells.Cells.Length; cell++)
            QueueBackgroundSpike(cell, afterSeconds: laidDownSeconds);
    }

    /// <inheritdoc/>
    public void AddSpike(int cell, double seconds)
    {
        waitingSpikes.Enqueue(cell, seconds);
        var troughSeconds = seconds + cells.Cells[cell].TroughSeconds;
        cells.SpikeSamples?[cell].Add((long)Math.Round(troughSeconds * geometry.SampleRateHz));
    }

    /// <inheritdoc/>
    public void Fill(SampleBlock block)
    {
        for (var row = 0; row < block.Count; row++)
        {
            var sample = block.FirstSample + row;
            StartSpikes(sample);
            var rowUv = coming.Row(ahead: 0);
            noise.AddTo(rowUv, sample);
            Digitise(rowUv, block.Buffer.AsSpan(row * block.Channels, Channels.Count));
            coming.Advance();
        }
        nextSample = block.EndSample;
    }

    private void StartSpikes(long sample)
    {
        while (waitingSpikes.TryPeek(out var cell, out var seconds) && seconds * geometry.SampleRateHz <= sample)
        {
            waitingSpikes.Dequeue();
            var elapsedSamples = Math.Min(1, sample - (seconds * geometry.SampleRateHz));
            cells.Cells[cell].Fire(coming, elapsedSamples, ageSeconds: seconds - laidDownSeconds, cells.Slide);
            if (cell < cells.Somata.Count)
                continue;

            var troughSeconds = seconds + cells.Cells[cell].TroughSeconds;
            BackgroundSpiked?.Invoke(cell, (long)Math.Round(troughSeconds * geometry.SampleRateHz));
            QueueBackgroundSpike(cell, afterSeconds: seconds);
        }
    }

    private void QueueBackgroundSpike(int cell, double afterSeconds)
    {
        var seconds = afterSeconds + cells.Background[cell - cells.Somata.Count].DrawIntervalSeconds();
        if (seconds < (settings.CellsLostAtS ?? double.PositiveInfinity))
            waitingSpikes.Enqueue(cell, seconds);
    }

    private void Digitise(ReadOnlySpan<float> rowUv, Span<short> steps)
    {
        var i = 0;
        for (; i + Vector<short>.Count <= steps.Length; i += Vector<short>.Count)
        {
            var lower = Steps(new Vector<float>(rowUv[i..]));
            var upper = Steps(new Vector<float>(rowUv[(i + Vector<float>.Count)..]));
            Vector.Narrow(lower, upper).CopyTo(steps[i..]);
        }
        for (; i < steps.Length; i++)
            steps[i] = short.CreateSaturating(MathF.Round(stepsPerUv * rowUv[i]));
    }

    private Vector<int> Steps(Vector<float> uv)
    {
        var steps = Vector.Round(stepsPerUv * uv);
        var limited = Vector.ClampNative(steps, new Vector<float>(short.MinValue), new Vector<float>(short.MaxValue));
        return Vector.ConvertToInt32Native(limited);
    }
}
