using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Rig.Signals.Sorting;

/// <summary>
/// The templates whose spikes can be detected on one channel, as they appear in its whitened features.
/// </summary>
/// <remarks>
/// Every event on the channel is compared with all of them, so they lie in one table that is read from end to end. A
/// template's row starts with its <see cref="ViewFigures"/>. Each further word holds a feature in its upper half, and
/// in its lower half how that feature changes as the spike comes one sample later. Both are floats cut to 16 bits.
/// </remarks>
internal sealed class ChannelViews(int featureCount)
{
    private const int FigureWords = 4;
    private const int HalfBits = 16;
    private const uint UpperHalf = 0xFFFF0000;

    private Template[] templates = [];
    private uint[] table = [];

    /// <summary>How many there are.</summary>
    public int Count { get; private set; }

    /// <summary>The template of each view.</summary>
    public ReadOnlySpan<Template> Templates => templates.AsSpan(0, Count);

    private int RowWords => FigureWords + featureCount;

    /// <summary>The index of a template's view, or <see cref="Count"/> if it has none.</summary>
    public int IndexOf(Template template)
    {
        var index = 0;
        while (index < Count && templates[index] != template)
            index++;
        return index;
    }

    /// <summary>The figures of one view.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref ViewFigures Figures(int index) => ref Unsafe.As<uint, ViewFigures>(ref table[index * RowWords]);

    /// <summary>Adds a template's view, or replaces it.</summary>
    /// <param name="template">The template.</param>
    /// <param name="features">Its whitened features. They are rounded in place.</param>
    /// <param name="slope">Their slope, which is made to lie at right angles to them, and rounded.</param>
    /// <returns>The view's figures, of which the caller must set the lag and the odds.</returns>
    public ref ViewFigures Put(Template template, Span<float> features, Span<float> slope)
    {
        var index = IndexOf(template);
        if (index == Count)
            Append(template);

        // With the slope at right angles to the features, a spike's size and its time can be fitted apart.
        FeatureMath.Round(features);
        var energy = Math.Max(FeatureMath.Energy(features), float.Epsilon);
        FeatureMath.AddScaled(features, -FeatureMath.Dot(slope, features) / energy, slope);
        FeatureMath.Round(slope);

        var words = Words(index);
        for (var start = 0; start < featureCount; start += WaveformBasis.Features)
        {
            var upper = Vector256.Create<float>(features[start..]).AsUInt32();
            var lower = Vector256.Create<float>(slope[start..]).AsUInt32() >>> HalfBits;
            (upper | lower).CopyTo(words[start..]);
        }

        Figures(index) = new ViewFigures { Energy = energy, SlopeEnergy = FeatureMath.Energy(slope) };
        return ref Figures(index);
    }

    /// <summary>Takes a template's view away. The last one gets its place.</summary>
    public void Remove(Template template)
    {
        var index = IndexOf(template);
        Count--;
        Array.Copy(table, Count * RowWords, table, index * RowWords, RowWords);
        templates[index] = templates[Count];
        templates[Count] = null!;
    }

    /// <summary>Copies the whitened features of one view.</summary>
    public void CopyFeatures(int index, Span<float> features)
    {
        var words = Words(index);
        for (var start = 0; start < featureCount; start += WaveformBasis.Features)
            (Vector256.Create<uint>(words[start..]) & Vector256.Create(UpperHalf)).AsSingle().CopyTo(features[start..]);
    }

    /// <summary>The sums of the products of an event's whitened features with a view's, and with its slope.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public (float AlongTemplate, float AlongSlope) Compare(int index, ReadOnlySpan<float> whitened)
    {
        ref var word = ref MemoryMarshal.GetReference(Words(index));
        ref var feature = ref MemoryMarshal.GetReference(whitened[..featureCount]);
        var alongTemplate = Vector256<float>.Zero;
        var alongSlope = Vector256<float>.Zero;
        for (nuint i = 0; i < (nuint)featureCount; i += WaveformBasis.Features)
        {
            var words = Vector256.LoadUnsafe(ref word, i);
            var features = Vector256.LoadUnsafe(ref feature, i);
            var own = (words & Vector256.Create(UpperHalf)).AsSingle();
            alongTemplate = Vector256.MultiplyAddEstimate(own, features, alongTemplate);
            alongSlope = Vector256.MultiplyAddEstimate((words << HalfBits).AsSingle(), features, alongSlope);
        }
        return (FeatureMath.Sum(alongTemplate), FeatureMath.Sum(alongSlope));
    }

    /// <summary>Asks for the table to be fetched into the cache.</summary>
    public void Warm()
    {
        Prefetch.Values(table, Count * RowWords);
        Prefetch.Values(templates, Count);
    }

    private void Append(Template template)
    {
        const int RowsPerGrowth = 6;
        if (Count == templates.Length)
        {
            Array.Resize(ref templates, Count + RowsPerGrowth);

            // The table is pinned only so that the collector does not spend time on moving it.
            var larger = GC.AllocateArray<uint>(templates.Length * RowWords, pinned: true);
            table.CopyTo(larger, 0);
            table = larger;
        }
        templates[Count] = template;
        Count++;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<uint> Words(int index) => table.AsSpan((index * RowWords) + FigureWords, featureCount);
}

/// <summary>What matching needs to know of a view, beside its features.</summary>
internal struct ViewFigures
{
    /// <summary>The sum of the squares of its whitened features, in variances of the noise.</summary>
    public float Energy;

    /// <summary>The sum of the squares of their slope.</summary>
    public float SlopeEnergy;

    /// <summary>How many samples after the template's own trough that on this channel comes.</summary>
    public float Lag;

    /// <summary>
    /// The logarithm of the odds, before its waveform is seen, that an event is this template's spike.
    /// </summary>
    public float LogOdds;
}
