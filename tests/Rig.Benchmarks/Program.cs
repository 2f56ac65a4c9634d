using System.Reflection;

namespace Rig.Benchmarks;

/// <summary>Marks a <c>static void Run(string[] args)</c> as a benchmark.</summary>
[AttributeUsage(AttributeTargets.Method)]
internal sealed class BenchmarkAttribute(string name, string description) : Attribute
{
    public string Name { get; } = name;

    public string Description { get; } = description;
}

internal static class Program
{
    private static int Main(string[] args)
    {
        var all = (
            from type in typeof(Program).Assembly.GetTypes()
            from method in type.GetMethods()
            let about = method.GetCustomAttribute<BenchmarkAttribute>()
            where about is not null
            orderby about.Name
            select (About: about, Method: method)
        ).ToList();
        if (all.Find(benchmark => benchmark.About.Name == args.FirstOrDefault()).Method is { } chosen)
        {
            // A benchmark runs for as long as it is asked to.
            ChildProcess.DefaultLimit = TimeSpan.FromDays(7);
            chosen.CreateDelegate<Action<string[]>>()(args[1..]);
            return 0;
        }
        Console.WriteLine("Name one benchmark:");
        all.ForEach(benchmark => Console.WriteLine($"  {benchmark.About.Name, -16}{benchmark.About.Description}"));
        return args.Length == 0 ? 0 : 2;
    }
}
