using System.Text.Json;
using Microsoft.AspNetCore.Http;
using Rig.Core;

namespace Rig.Operator.Console;

/// <summary>Turns exceptions into the API's errors: an HTTP status, with the cause and its place as JSON.</summary>
/// <param name="raiseAlarm">Is told of each fault of a disk or a device, since every page must show that.</param>
internal sealed class ErrorResponses(Action<string> raiseAlarm)
{
    /// <summary>Runs the next handler, and answers for it if it throws before it has sent anything.</summary>
    public async Task Catch(HttpContext context, RequestDelegate next)
    {
        try
        {
            await next(context);
        }
        catch (Exception error) when (!context.Response.HasStarted && !context.RequestAborted.IsCancellationRequested)
        {
            var place = (error as InputException)?.Place;
            context.Response.StatusCode = StatusOf(error);
            if (context.Response.StatusCode >= StatusCodes.Status500InternalServerError)
                raiseAlarm(error.Message);
            await context.Response.WriteAsJsonAsync(new { Error = MessageOf(error), Place = place }, Json.Compact);
        }
    }

    private static int StatusOf(Exception error) =>
        error switch
        {
            RequestRefusedException refused => (int)refused.Status,
            BadHttpRequestException badRequest => badRequest.StatusCode,
            InputException or JsonException => StatusCodes.Status400BadRequest,
            _ => StatusCodes.Status500InternalServerError,
        };

    private static string MessageOf(Exception error)
    {
        if (error is not InputException input)
            return error.Message;

        // An error in a file keeps its file and line. One in a setting is shown beside it, and so needs no place.
        var isInFile = input.Place.Contains(':');
        return isInFile ? input.Message : input.Cause;
    }
}
