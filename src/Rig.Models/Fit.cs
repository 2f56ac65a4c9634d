using System.Diagnostics.CodeAnalysis;

namespace Rig.Models;

/// <summary>The outcome of an analysis: a result if the data support one, and otherwise why they do not.</summary>
/// <typeparam name="T">The type of the result, such as a receptive field.</typeparam>
/// <param name="Verdict">Whether the result can be relied on.</param>
/// <param name="Value">The result. It is null unless the verdict is good.</param>
/// <param name="Reason">A phrase for the operator that explains the verdict, such as "65 trials".</param>
public sealed record Fit<T>(Verdict Verdict, T? Value, string Reason)
    where T : class
{
    /// <summary>True if there is a <see cref="Value"/> to use. Check this before choosing a stimulus by it.</summary>
    [MemberNotNullWhen(true, nameof(Value))]
    public bool IsGood => Verdict == Verdict.Good && Value is not null;
}

/// <summary>Makes a <see cref="Fit{T}"/> for each verdict, so that only a good fit is given a value.</summary>
public static class Fit
{
    /// <summary>A fit whose result can be relied on.</summary>
    /// <param name="value">The result.</param>
    /// <param name="reason">What the result rests on, such as "65 trials".</param>
    public static Fit<T> Good<T>(T value, string reason)
        where T : class => new(Verdict.Good, value, reason);

    /// <summary>A fit that has no result yet, but might have one with more data.</summary>
    /// <param name="reason">What is missing, such as "12 spikes; a field needs at least 30".</param>
    public static Fit<T> TooLittleData<T>(string reason)
        where T : class => new(Verdict.TooLittleData, Value: null, reason);

    /// <summary>A fit that has no result because the cell does not respond to the stimulus.</summary>
    /// <param name="reason">What shows this, such as "the response is 0 in every trial".</param>
    public static Fit<T> NoResponse<T>(string reason)
        where T : class => new(Verdict.NoResponse, Value: null, reason);
}
