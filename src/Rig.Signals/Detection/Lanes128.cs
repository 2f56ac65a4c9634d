using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Rig.Signals.Detection;

/// <summary>Four channels at a time, in the 128-bit vectors of Arm and of older x86 processors.</summary>
internal readonly unsafe struct Lanes128 : ILanes<Vector128<float>>
{
    /// <inheritdoc/>
    public static int Count => Vector128<float>.Count;

    /// <inheritdoc/>
    public static Vector128<float> Create(float value) => Vector128.Create(value);

    /// <inheritdoc/>
    public static Vector128<float> Load(float* source) => Vector128.Load(source);

    /// <inheritdoc/>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector128<float> Load(short* source)
    {
        var fourIntegers = Unsafe.ReadUnaligned<long>(source);
        var shorts = Vector128.CreateScalarUnsafe(fourIntegers).AsInt16();
        return Vector128.ConvertToSingle(Vector128.WidenLower(shorts));
    }

    /// <inheritdoc/>
    public static void Store(Vector128<float> value, float* destination) => value.Store(destination);

    /// <inheritdoc/>
    public static Vector128<float> Subtract(Vector128<float> a, Vector128<float> b) => a - b;

    /// <inheritdoc/>
    public static Vector128<float> Multiply(Vector128<float> a, Vector128<float> b) => a * b;

    /// <inheritdoc/>
    public static Vector128<float> MultiplyAdd(Vector128<float> a, Vector128<float> b, Vector128<float> c) =>
        Vector128.MultiplyAddEstimate(a, b, c);

    /// <inheritdoc/>
    public static Vector128<float> Min(Vector128<float> a, Vector128<float> b) => Vector128.MinNative(a, b);

    /// <inheritdoc/>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong LessThan(Vector128<float> a, Vector128<float> b) =>
        Vector128.LessThan(a, b).ExtractMostSignificantBits();
}
