using System.Net;
using System.Security.Cryptography;
using System.Text;
using Microsoft.AspNetCore.Http;

namespace Rig.Operator.Console;

/// <summary>
/// Admits only requests from the console's own pages, or from programs that could run Rig themselves.
/// </summary>
/// <remarks>
/// Any web site that is open in the operator's browser can make it send requests to this computer. The browser says in
/// its headers where such a request comes from, and it is refused. A console that has a token also needs that token
/// with each request: in a cookie, in an <c>Authorization</c> header, or once in the address.
/// </remarks>
/// <param name="token">What every request must carry. It may be null on loopback, where none is needed.</param>
internal sealed class AccessCheck(string? token)
{
    private const string TokenCookie = "rig-token";

    // Pages may load nothing from other sites, and other sites may not show them in a frame.
    private const string ContentPolicy =
        "default-src 'self'; img-src 'self' data:; base-uri 'none'; form-action 'self'; frame-ancestors 'none'";

    /// <summary>Passes a request on to the next handler if it is allowed.</summary>
    /// <exception cref="RequestRefusedException">It comes from another site, or lacks the token.</exception>
    public Task Admit(HttpContext context, RequestDelegate next)
    {
        var request = context.Request;
        AddSecurityHeaders(context.Response.Headers);

        // Another site can point its own name at this computer. With no token, only the Host header gives that away.
        if (token is null && !IsLoopbackName(request.Host.Host))
            throw new RequestRefusedException(HttpStatusCode.Forbidden, "The console answers only to localhost.");
        if (HasOtherOrigin(request) || IsFetchedByOtherSite(request))
            throw new RequestRefusedException(HttpStatusCode.Forbidden, "Requests from other sites are refused.");

        if (token is null || CarriesToken(request, token))
            return next(context);
        if (!IsToken(request.Query["token"], token))
        {
            throw new RequestRefusedException(
                HttpStatusCode.Unauthorized,
                "This console needs its token. Open the address that `rig serve` printed."
            );
        }

        // The token moves from the address to a cookie, so that it does not stay in the browser's history.
        var options = new CookieOptions { HttpOnly = true, SameSite = SameSiteMode.Lax };
        context.Response.Cookies.Append(TokenCookie, token, options);
        context.Response.Redirect("/");
        return Task.CompletedTask;
    }

    private static void AddSecurityHeaders(IHeaderDictionary headers)
    {
        headers.ContentSecurityPolicy = ContentPolicy;
        headers.XContentTypeOptions = "nosniff";
        headers.CacheControl = "no-store";
        headers["Referrer-Policy"] = "same-origin";
    }

    private static bool IsLoopbackName(string host)
    {
        if (host.Equals("localhost", StringComparison.OrdinalIgnoreCase))
            return true;
        return IPAddress.TryParse(host, out var address) && IPAddress.IsLoopback(address);
    }

    private static bool HasOtherOrigin(HttpRequest request)
    {
        var origins = request.Headers.Origin;
        var ownOrigin = $"{request.Scheme}://{request.Host}";
        return origins.Count > 0 && !string.Equals(origins[0], ownOrigin, StringComparison.OrdinalIgnoreCase);
    }

    /// <summary>Another site may link to the console's page, but may not ask for anything else.</summary>
    private static bool IsFetchedByOtherSite(HttpRequest request)
    {
        // To a browser, another port of this computer is the same site. The console's own pages are "same-origin".
        var site = request.Headers["Sec-Fetch-Site"];
        var isFromOtherSite = site == "cross-site" || site == "same-site";
        var followsLinkToPage = request.Path == "/" && request.Headers["Sec-Fetch-Mode"] == "navigate";
        return isFromOtherSite && !followsLinkToPage;
    }

    private static bool CarriesToken(HttpRequest request, string token)
    {
        var bearerToken = request.Headers.Authorization.ToString().Replace("Bearer ", "");
        return IsToken(request.Cookies[TokenCookie], token) || IsToken(bearerToken, token);
    }

    /// <summary>The comparison takes the same time however much is right, so its timing gives nothing away.</summary>
    private static bool IsToken(string? offered, string token) =>
        CryptographicOperations.FixedTimeEquals(Encoding.UTF8.GetBytes(offered ?? ""), Encoding.UTF8.GetBytes(token));
}
