using Xunit.v3;

namespace Rig.Tests.Support;

/// <summary>Marks a test, or a class of them, that a plain <c>dotnet test</c> leaves out for taking too long.</summary>
[AttributeUsage(AttributeTargets.Class | AttributeTargets.Method)]
internal sealed class LongAttribute : Attribute, ITraitAttribute
{
    public IReadOnlyCollection<KeyValuePair<string, string>> GetTraits() => [new("Category", "Long")];
}
