namespace Rig.Signals.Detection;

/// <summary>
/// The operations that <see cref="FilterBank"/> needs on a vector of floats. A lane is one float of the vector, and
/// holds one channel. The filter is written once against this interface, and compiled for each width of vector.
/// </summary>
/// <typeparam name="TVector">The hardware's vector of floats.</typeparam>
internal unsafe interface ILanes<TVector>
    where TVector : struct
{
    /// <summary>The number of lanes in a vector.</summary>
    static abstract int Count { get; }

    /// <summary>A vector with the same value in every lane.</summary>
    static abstract TVector Create(float value);

    /// <summary>Reads <see cref="Count"/> consecutive floats.</summary>
    static abstract TVector Load(float* source);

    /// <summary>Reads <see cref="Count"/> consecutive 16-bit integers, and converts them to floats.</summary>
    static abstract TVector Load(short* source);

    /// <summary>Writes the lanes as <see cref="Count"/> consecutive floats.</summary>
    static abstract void Store(TVector value, float* destination);

    /// <summary>Gives a − b in each lane.</summary>
    static abstract TVector Subtract(TVector a, TVector b);

    /// <summary>Gives a × b in each lane.</summary>
    static abstract TVector Multiply(TVector a, TVector b);

    /// <summary>Gives a × b + c in each lane, in one instruction if the processor has one.</summary>
    static abstract TVector MultiplyAdd(TVector a, TVector b, TVector c);

    /// <summary>Gives the lesser of a and b in each lane.</summary>
    static abstract TVector Min(TVector a, TVector b);

    /// <summary>Gives a bit for each lane, set where a is less than b. The first lane has the lowest bit.</summary>
    static abstract ulong LessThan(TVector a, TVector b);
}
