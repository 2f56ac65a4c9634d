using System.Net;
using System.Security.Cryptography;
using System.Text;
using Microsoft.AspNetCore.Http;

namespace Rig.Operator.Console;

/// <summary>Lets through only requests from the console's own pages, or from programs that could run Rig themselves.</summary>
/// <param name="token">What every request must carry; null on loopback, where none is needed.</param>
internal sealed class Gatekeeper(string? token)
{
    private const string Cookie = "rig-token";

    public Task Admit(HttpContext context, RequestDelegate next)
    {
        var (request, headers) = (context.Request, context.Response.Headers);
        headers.ContentSecurityPolicy =
            "default-src 'self'; img-src 'self' data:; base-uri 'none'; form-action 'self'; frame-ancestors 'none'";
        (headers.XContentTypeOptions, headers.CacheControl, headers["Referrer-Policy"]) = (
            "nosniff",
            "no-store",
            "same-origin"
        );

        // Another site can point its own name at this computer. Without the token, only the Host header gives that away.
        if (token is null && !IsLoopbackName(request.Host.Host))
            throw new RequestRefused(403, "The console answers only to localhost.");
        if (
            request.Headers.Origin is [var origin, ..]
            && !string.Equals(origin, $"{request.Scheme}://{request.Host}", StringComparison.OrdinalIgnoreCase)
        )
            throw new RequestRefused(403, "Requests from other sites are refused.");
        if (
            request.Headers["Sec-Fetch-Site"] is ["cross-site" or "same-site"]
            && (request.Path != "/" || request.Headers["Sec-Fetch-Mode"] != "navigate")
        )
            throw new RequestRefused(403, "Requests from other sites are refused.");
        if (
            token is null
            || Matches(request.Cookies[Cookie])
            || Matches(request.Headers.Authorization.ToString().Replace("Bearer ", ""))
        )
            return next(context);
        if (!Matches(request.Query["token"]))
            throw new RequestRefused(401, "This console needs its token. Open the address that `rig serve` printed.");
        // Moved out of the address, where it would stay in the history.
        context.Response.Cookies.Append(
            Cookie,
            token,
            new CookieOptions { HttpOnly = true, SameSite = SameSiteMode.Lax }
        );
        context.Response.Redirect("/");
        return Task.CompletedTask;
    }

    private static bool IsLoopbackName(string host) =>
        host.Equals("localhost", StringComparison.OrdinalIgnoreCase)
        || (IPAddress.TryParse(host, out var address) && IPAddress.IsLoopback(address));

    private bool Matches(string? offered) =>
        CryptographicOperations.FixedTimeEquals(Encoding.UTF8.GetBytes(offered ?? ""), Encoding.UTF8.GetBytes(token!));
}
