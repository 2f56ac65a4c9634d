using System.Reflection;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Rig.Core;
using Rig.Core.Settings;

namespace Rig.Experiments.Scripts;

/// <summary>A parameter that a script declares, such as <c>[Parameter("Spot size")] double SizeUm = 200;</c>.</summary>
/// <remarks>
/// A form has to show the default without running the script, so it is read from the text. It is then checked like a
/// value in a plan.
/// </remarks>
/// <param name="Parameter">Its key, type and limits.</param>
/// <param name="Default">The value after the <c>=</c>.</param>
internal sealed record ScriptParameter(Parameter Parameter, object? Default)
{
    private const BindingFlags AnyInstanceMember = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic;

    private static readonly Type[] AllowedTypes =
    [
        typeof(double),
        typeof(int),
        typeof(long),
        typeof(bool),
        typeof(string),
        typeof(PointUm),
    ];

    /// <summary>The parameters of a script and of every file that it loads.</summary>
    /// <param name="compilation">The script's rewritten text.</param>
    /// <param name="scriptType">The class that it was compiled into.</param>
    public static List<ScriptParameter> AllIn(Compilation compilation, Type scriptType)
    {
        var all = new List<ScriptParameter>();
        foreach (var tree in compilation.SyntaxTrees)
        {
            var model = compilation.GetSemanticModel(tree);
            foreach (var declaration in tree.GetCompilationUnitRoot().Members.Where(ScriptRewriter.IsParameter))
            {
                var declared = Read(declaration, model, scriptType);
                var key = declared.Parameter.Key;
                var place = ScriptRewriter.PlaceOf(declaration);
                if (all.Exists(other => other.Parameter.Key == key))
                    throw new InputException(place, $"two parameters have the key '{key}'");
                all.Add(declared);
            }
        }
        return all;
    }

    private static ScriptParameter Read(MemberDeclarationSyntax declaration, SemanticModel model, Type scriptType)
    {
        // Anything but the property that the rewriter made would not get the run's value.
        if (declaration is not PropertyDeclarationSyntax syntax || !ScriptRewriter.IsRewrittenParameter(syntax))
            throw ScriptRewriter.MalformedParameter(declaration);

        var property = scriptType.GetProperty(syntax.Identifier.ValueText, AnyInstanceMember)!;
        var rules = property.GetCustomAttribute<ParameterAttribute>()!;
        var parameter = new Parameter(Parameter.KeyOf(property.Name), property.PropertyType, rules);

        var valueType = parameter.ItemType ?? parameter.PlainType;
        if (!valueType.IsEnum && !AllowedTypes.Contains(valueType))
        {
            throw new InputException(
                ScriptRewriter.PlaceOf(syntax),
                $"{parameter.Key} must be a double, int, long, bool, string, PointUm or enum, "
                    + "or an array of one of these"
            );
        }

        var written = syntax.Initializer!.Value;
        if (written.IsKind(SyntaxKind.NullLiteralExpression))
            return new ScriptParameter(parameter, Default: null);
        return new ScriptParameter(parameter, SettingsBinder.Convert(parameter, ToSetting(written, model)));
    }

    private static Setting ToSetting(ExpressionSyntax expression, SemanticModel model)
    {
        var place = ScriptRewriter.PlaceOf(expression);
        var folder = Path.GetDirectoryName(Path.GetFullPath(expression.SyntaxTree.FilePath))!;
        if (ItemsOf(expression) is { } items)
            return new Setting(items.Select(item => ToSetting(item, model)).ToList(), place, folder);
        if (ConstantOf(expression, model) is { } constant)
            return new Setting(constant, place, folder);

        throw new InputException(
            place,
            "a parameter's default must be written out, since it is read without running the script"
        );
    }

    /// <summary>The items of a list, or the two numbers of a point; null for anything else.</summary>
    private static IEnumerable<ExpressionSyntax>? ItemsOf(ExpressionSyntax expression) =>
        expression switch
        {
            CollectionExpressionSyntax list => ItemsOf(list),
            InitializerExpressionSyntax list => list.Expressions,
            ImplicitArrayCreationExpressionSyntax array => array.Initializer.Expressions,
            ArrayCreationExpressionSyntax array => array.Initializer?.Expressions,
            BaseObjectCreationExpressionSyntax point => point.ArgumentList?.Arguments.Select(item => item.Expression),
            _ => null,
        };

    /// <summary>Null if the list spreads another, since that one's items are not written out.</summary>
    private static List<ExpressionSyntax>? ItemsOf(CollectionExpressionSyntax list)
    {
        var items = list.Elements.OfType<ExpressionElementSyntax>().Select(element => element.Expression).ToList();
        return items.Count == list.Elements.Count ? items : null;
    }

    /// <summary>A constant as TOML would give it: a choice as its name, and a number as a long or a double.</summary>
    private static object? ConstantOf(ExpressionSyntax expression, SemanticModel model)
    {
        if (model.GetSymbolInfo(expression).Symbol is IFieldSymbol { ContainingType.TypeKind: TypeKind.Enum } choice)
            return choice.Name;

        var constant = model.GetConstantValue(expression).Value;
        return constant switch
        {
            int whole => (long)whole,
            float real => (double)real,
            _ => constant,
        };
    }
}
