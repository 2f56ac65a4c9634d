using System.Reflection;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Rig.Core;
using Rig.Core.Settings;

namespace Rig.Experiments.Scripts;

/// <summary>A parameter that a script declares. Its default is read from the text, and checked like any other setting.</summary>
internal sealed record ScriptParameter(Parameter Parameter, object? Default)
{
    private static readonly Type[] Kinds =
    [
        typeof(double),
        typeof(int),
        typeof(long),
        typeof(bool),
        typeof(string),
        typeof(PointUm),
    ];

    public static List<ScriptParameter> AllIn(Compilation compilation, Type script)
    {
        var all = new List<ScriptParameter>();
        foreach (var tree in compilation.SyntaxTrees)
        {
            var model = compilation.GetSemanticModel(tree);
            foreach (var syntax in tree.GetCompilationUnitRoot().Members.Where(ScriptRewriter.IsParameter))
            {
                var declared = Read(syntax, model, script);
                if (all.Exists(other => other.Parameter.Key == declared.Parameter.Key))
                    throw new InputException(
                        ScriptRewriter.PlaceOf(syntax),
                        $"two parameters have the key '{declared.Parameter.Key}'"
                    );
                all.Add(declared);
            }
        }
        return all;
    }

    public static InputException Malformed(SyntaxNode declaration) =>
        new(
            ScriptRewriter.PlaceOf(declaration),
            "declare a parameter as one type, name and default, such as [Parameter(\"Spot size\", 10, 1000)] double SizeUm = 200;"
        );

    private static ScriptParameter Read(MemberDeclarationSyntax member, SemanticModel model, Type script)
    {
        // Anything but the rewriter's own property would not get the run's value.
        if (
            member
            is not PropertyDeclarationSyntax
            {
                Initializer.Value: var value,
                AccessorList.Accessors: [{ ExpressionBody: not null }]
            } syntax
        )
            throw Malformed(member);
        var property = script.GetProperty(
            syntax.Identifier.ValueText,
            BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic
        )!;
        var parameter = new Parameter(
            Parameter.KeyOf(property.Name),
            property.PropertyType,
            property.GetCustomAttribute<ParameterAttribute>()!
        );
        if ((parameter.ItemType ?? parameter.PlainType) is { IsEnum: false } kind && !Kinds.Contains(kind))
        {
            throw new InputException(
                ScriptRewriter.PlaceOf(syntax),
                $"{parameter.Key} must be a double, int, long, bool, string, PointUm or enum, or an array of one of these"
            );
        }
        var isAbsent = value.IsKind(SyntaxKind.NullLiteralExpression);
        return new ScriptParameter(
            parameter,
            isAbsent ? null : SettingsBinder.Convert(parameter, AsSetting(value, model))
        );
    }

    private static Setting AsSetting(ExpressionSyntax expression, SemanticModel model)
    {
        var place = ScriptRewriter.PlaceOf(expression);
        IEnumerable<ExpressionSyntax>? items = expression switch
        {
            CollectionExpressionSyntax list when list.Elements.All(item => item is ExpressionElementSyntax) => list
                .Elements.Cast<ExpressionElementSyntax>()
                .Select(item => item.Expression),
            InitializerExpressionSyntax list => list.Expressions,
            ImplicitArrayCreationExpressionSyntax array => array.Initializer.Expressions,
            ArrayCreationExpressionSyntax array => array.Initializer?.Expressions,
            BaseObjectCreationExpressionSyntax point => point.ArgumentList?.Arguments.Select(argument =>
                argument.Expression
            ),
            _ => null,
        };
        object value = items?.Select(item => AsSetting(item, model)).ToList()
            ?? Constant(expression, model)
            ?? throw new InputException(
                place,
                "a parameter's default must be written out, since it is read without running the script"
            );
        return new Setting(value, place, Path.GetDirectoryName(Path.GetFullPath(expression.SyntaxTree.FilePath))!);
    }

    private static object? Constant(ExpressionSyntax expression, SemanticModel model) =>
        model.GetSymbolInfo(expression).Symbol is IFieldSymbol { ContainingType.TypeKind: TypeKind.Enum } choice
            ? choice.Name
            : model.GetConstantValue(expression).Value switch
            {
                int whole => (long)whole,
                float real => (double)real,
                var other => other,
            };
}
