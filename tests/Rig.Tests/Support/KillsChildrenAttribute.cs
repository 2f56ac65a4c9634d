using System.Reflection;
using Xunit.v3;

[assembly: KillsChildren]

namespace Rig.Tests.Support;

/// <summary>
/// Kills each process that a test has left running, whether it passed or failed. A process that a test class starts in
/// its constructor is for the class to dispose of.
/// </summary>
[AttributeUsage(AttributeTargets.Assembly)]
internal sealed class KillsChildrenAttribute : BeforeAfterTestAttribute
{
    public override void Before(MethodInfo methodUnderTest, IXunitTest test) => ChildProcess.BeginTest();

    public override void After(MethodInfo methodUnderTest, IXunitTest test) => ChildProcess.EndTest();
}
