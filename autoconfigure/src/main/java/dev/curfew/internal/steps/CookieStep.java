package dev.curfew.internal.steps;

import dev.curfew.RawResponse;
import dev.curfew.Request;
import dev.curfew.internal.call.Scope;
import dev.curfew.internal.call.Step;
import dev.curfew.internal.engine.CookieJar;
import dev.curfew.internal.http.Instance;
import dev.curfew.internal.http.Percent;
import dev.curfew.internal.settings.ClientSettings;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpHeaders;

/** Sends and keeps cookies on every hop, and echoes the XSRF cookie to the client's own origin. */
public final class CookieStep implements Step {

    private final CookieJar jar;
    private final ClientSettings.Cookies settings;

    public CookieStep(CookieJar jar, ClientSettings.Cookies settings) {
        this.jar = jar;
        this.settings = settings;
    }

    @Override
    public RawResponse run(Request request, Scope scope, Next next) {
        RawResponse response = next.proceed(withCookies(request, scope), scope);
        jar.save(request.uri(), response.headers().getOrEmpty(HttpHeaders.SET_COOKIE));
        return response;
    }

    private Request withCookies(Request request, Scope scope) {
        List<String> pairs = new ArrayList<>();
        request.forEachHeader((name, value) -> {
            if (name.equalsIgnoreCase(HttpHeaders.COOKIE)) {
                pairs.addAll(pairsIn(value));
            }
        });
        List<String> ownNames =
                pairs.stream().map(pair -> pair.split("=", 2)[0]).toList();
        Request result = request;
        for (Map.Entry<String, String> cookie : jar.load(request.uri())) {
            if (!ownNames.contains(cookie.getKey())) {
                pairs.add(cookie.getKey() + "=" + cookie.getValue());
            }
            if (cookie.getKey().equals(settings.xsrfCookie())
                    && result.header(settings.xsrfHeader()) == null
                    && scope.options().home() != null
                    && scope.options().isHome(Instance.resource(request, request.uri()))) {
                result = result.withHeader(settings.xsrfHeader(), tokenIn(cookie.getValue()));
            }
        }
        // One line that gains nothing stays as it was written, since it may be signed.
        boolean unchanged = pairs.equals(pairsIn(request.header(HttpHeaders.COOKIE)));
        return unchanged ? result : result.withHeader(HttpHeaders.COOKIE, String.join("; ", pairs));
    }

    static List<String> pairsIn(@Nullable String line) {
        return line == null ? List.of() : List.of(line.split(";\\s*"));
    }

    /** A server compares the header with the value that it had before it quoted or encoded it for the cookie. */
    private static String tokenIn(String value) {
        String unquoted = value.replaceFirst("(?s)^\"(.*)\"\\z", "$1");
        String decoded = Percent.decode(unquoted);
        return decoded.matches("[ -~]*") ? decoded : unquoted;
    }
}
