using System.Collections;
using System.Reflection;
using System.Runtime.CompilerServices;
using Rig.Experiments.Analyses;
using Rig.Experiments.Protocols;
using Rig.Models;
using Rig.Recordings.Log;

namespace Rig.Tests.Days;

/// <summary>What a later run gets of a fit, after the fit has been through a day's files and a recording.</summary>
public sealed class StoredFitTests : IDisposable
{
    private const BindingFlags Declared =
        BindingFlags.Instance
        | BindingFlags.Static
        | BindingFlags.Public
        | BindingFlags.NonPublic
        | BindingFlags.DeclaredOnly;

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void EveryKindOfFit_WithRandomState_ComesBackWithEveryField()
    {
        var types = FitTypes();
        Assert.True(types.Count > 30, $"Only {types.Count} kinds of fit were found.");

        var random = new Random(1);
        var values = types.SelectMany(type => Enumerable.Range(0, 3).Select(_ => Filled(type, random)!)).ToList();
        var inherited = InheritedAfterRestart(values);

        foreach (var (unit, value) in values.Index())
        {
            var of = typeof(Knowledge).GetMethod(nameof(Knowledge.Of))!.MakeGenericMethod(value.GetType());
            var expected = (value as IHasStoredForm)?.ToStoredForm() ?? value;
            AssertSame(expected, of.Invoke(inherited, [unit]), value.GetType().Name);
        }
    }

    [Fact]
    public void Fit_WhoseTypeHasGainedAField_IsUnknownAndNotZero()
    {
        var stored = new StoredFit($"{typeof(Tuning)}", Unit: 0, "", 0.5, [], """{"peak_hz":12.5}""");
        var whole = stored with { Unit = 1, Json = """{"peak_hz":12.5,"width_deg":40}""" };
        var known = Knowledge.From(HandMadeRun.With(folder["run"], new Inheritance(0, 0, null, [stored, whole])));

        Assert.Null(known.Of<Tuning>(0));
        Assert.Equal(new Tuning(12.5, 40), known.Of<Tuning>(1));
        Assert.Equal([1], known.All<Tuning>().Keys);
    }

    [Fact]
    public void Fit_ThatHoldsAFunction_RaisesAnAlarmAndCostsNoOtherFit()
    {
        var alarms = new List<string>();
        var inherited = InheritedAfterRestart([new Curve(x => x), new Tuning(1, 2)], alarms);

        Assert.Null(inherited.Of<Curve>(0));
        Assert.Equal(new Tuning(1, 2), inherited.Of<Tuning>(1));
        Assert.Contains(alarms, alarm => alarm.Contains("Curve") && alarm.Contains("cannot be stored"));
    }

    [Fact]
    public void Fits_InOtherGroupsAndLight_AreAllKept()
    {
        var control = new FitConditions("control", 0.5, []);
        var known = Knowledge
            .None.With(0, new Tuning(1, 0), control)
            .With(0, new Tuning(2, 0), control)
            .With(0, new Tuning(3, 0), control with { Group = "drug", Filters = ["nd1"] });

        Assert.Equal(3, known.Of<Tuning>(0)!.PeakHz);
        Assert.Equal(["nd1"], known.ConditionsOf<Tuning>(0)!.Filters);
        Assert.Equal(2, known.For("control").Of<Tuning>(0)!.PeakHz);
        Assert.Equal(3, known.For("wash").Of<Tuning>(0)!.PeakHz);
    }

    /// <summary>Reports each value as the fit of the unit with its index, restarts, and records one more run.</summary>
    private Knowledge InheritedAfterRestart(List<object> values, List<string>? alarms = null)
    {
        var rig = SmallPatchRig.Write(folder);
        using (var first = new DayInProcess(rig, folder["day"], alarms))
            first.Run(new Reports(values));

        using var second = new DayInProcess(rig, folder["day"]);
        return Knowledge.From(second.Run(new Reports([])));
    }

    /// <summary>Each T for which some method of the models or the protocols gives a Fit of T.</summary>
    private static List<Type> FitTypes()
    {
        Assembly[] assemblies = [typeof(Estimate).Assembly, typeof(Chirp).Assembly];
        var methods = assemblies.SelectMany(assembly => assembly.GetTypes()).SelectMany(t => t.GetMethods(Declared));
        var fits = methods
            .Select(method => method.ReturnType)
            .Where(type => type.IsGenericType && type.GetGenericTypeDefinition() == typeof(Fit<>));
        var types = fits.Select(fit => fit.GetGenericArguments()[0]).Where(type => !type.ContainsGenericParameters);

        // Centring steers by a CentreFit, which holds its stimuli, and reports only the FittedCentre within it.
        return [.. types.Where(type => type.Name != "CentreFit").Distinct()];
    }

    private static IEnumerable<FieldInfo> FieldsOf(Type? type) =>
        type is null ? [] : type.GetFields(Declared).Where(field => !field.IsStatic).Concat(FieldsOf(type.BaseType));

    private static object? Filled(Type type, Random random)
    {
        if (Nullable.GetUnderlyingType(type) is { } plain)
            return random.Next(3) == 0 ? null : Filled(plain, random);
        if (type.IsEnum)
            return Enum.GetValues(type).GetValue(random.Next(Enum.GetValues(type).Length));
        if (type == typeof(string))
            return $"µ \"{random.Next()}\"";
        if (type == typeof(double) || type == typeof(float))
        {
            double[] awkward = [double.NaN, double.NegativeInfinity, (random.NextDouble() - 0.5) * 1e-9, 1 / 3.0];
            return Convert.ChangeType(awkward[random.Next(awkward.Length)], type);
        }
        if (type.IsPrimitive)
            return Convert.ChangeType(random.Next(type == typeof(bool) ? 2 : 100), type);

        if (type.IsAssignableTo(typeof(IEnumerable)))
            return FilledCollection(type, random);

        var value = RuntimeHelpers.GetUninitializedObject(type);
        foreach (var field in FieldsOf(type))
        {
            if (field.FieldType == typeof(Func<double, double>))
                field.SetValue(value, (Func<double, double>)Math.Sqrt);
            else
                field.SetValue(value, Filled(field.FieldType, random));
        }
        return value;
    }

    private static object FilledCollection(Type type, Random random)
    {
        var arguments = type.IsArray ? [type.GetElementType()!] : type.GetGenericArguments();
        if (arguments is [var key, var item])
        {
            var table = (IDictionary)Activator.CreateInstance(typeof(Dictionary<,>).MakeGenericType(arguments))!;
            table[Filled(key, random)!] = Filled(item, random);
            return table;
        }

        var items = Array.CreateInstance(arguments[0], 2);
        for (var i = 0; i < items.Length; i++)
            items.SetValue(Filled(arguments[0], random), i);
        return type.IsInstanceOfType(items) ? items : Activator.CreateInstance(type, items)!;
    }

    private static void AssertSame(object? expected, object? actual, string path)
    {
        if (expected is null or string or Enum || expected.GetType().IsPrimitive || actual is null)
        {
            Assert.True(Equals(expected, actual), $"{path} was {expected} and came back as {actual ?? "null"}.");
        }
        else if (expected is IEnumerable items)
        {
            foreach (var (before, after) in items.Cast<object>().ZipExactly(((IEnumerable)actual).Cast<object>()))
                AssertSame(before, after, $"{path}[]");
        }
        else
        {
            foreach (var field in FieldsOf(expected.GetType()))
                AssertSame(field.GetValue(expected), field.GetValue(actual), $"{path}.{field.Name}");
        }
    }

    private sealed record Tuning(double PeakHz, double WidthDeg);

    private sealed record Curve(Func<double, double> At);

    private sealed record Reports(List<object> Values) : Rig.Experiments.Protocol<int>
    {
        protected override Task<int> Run(Rig.Experiments.Experiment rig)
        {
            var findings = new Findings();
            foreach (var (unit, value) in Values.Index())
                findings.Add("made-up", unit, Fit.Good(value, ""), _ => new { });
            rig.Report(findings);
            return Task.FromResult(0);
        }
    }
}
