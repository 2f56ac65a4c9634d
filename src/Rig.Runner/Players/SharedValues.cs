using System.IO.Hashing;
using MessagePack;

namespace Rig.Experiments.Running;

/// <summary>Gives one object for all equal values, so that thousands of trials do not each keep a copy.</summary>
/// <remarks>
/// Two values are equal if a recording would store the same bytes for them, which is judged by a 128-bit hash. They
/// are held weakly, so a value that no trial keeps is not kept here either. The table is emptied when it is full.
/// </remarks>
/// <typeparam name="T">An immutable type that MessagePack can write.</typeparam>
internal sealed class SharedValues<T>
    where T : class
{
    private const int MostValues = 4096;

    private readonly Dictionary<UInt128, WeakReference<T>> byHash = [];

    /// <summary>An earlier value that equals this one, or else this one.</summary>
    public T Share(T value)
    {
        var hash = XxHash128.HashToUInt128(MessagePackSerializer.Serialize(value));
        if (byHash.TryGetValue(hash, out var known) && known.TryGetTarget(out var earlier))
            return earlier;

        if (byHash.Count >= MostValues)
            byHash.Clear();
        byHash[hash] = new WeakReference<T>(value);
        return value;
    }
}
