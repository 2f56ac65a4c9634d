using System.Net;

namespace Rig.Operator.Console;

/// <summary>A request that the console will not or cannot meet, such as to start a run during another.</summary>
/// <param name="status">The HTTP status to answer with.</param>
/// <param name="message">The reason, which the page shows to the operator.</param>
internal sealed class RequestRefusedException(HttpStatusCode status, string message) : Exception(message)
{
    /// <summary>The HTTP status to answer with.</summary>
    public HttpStatusCode Status => status;

    /// <summary>The request names something that does not exist.</summary>
    public static RequestRefusedException NotFound(string message) => new(HttpStatusCode.NotFound, message);

    /// <summary>The request does not fit what the rig is doing at the moment.</summary>
    public static RequestRefusedException Conflict(string message) => new(HttpStatusCode.Conflict, message);

    /// <summary>A run was asked for, and Stop came before it had begun.</summary>
    public static RequestRefusedException StoppedBeforeStart() => Conflict("Stop was pressed before it started.");
}
