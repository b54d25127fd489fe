package dev.curfew.internal.auth;

import dev.curfew.internal.http.Origin;
import dev.curfew.internal.http.Url;
import dev.curfew.internal.http.Urls;
import java.net.URI;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.StringJoiner;
import java.util.function.Function;
import org.springframework.util.StringUtils;

/** Finds an issuer's token endpoint in its metadata. */
final class Discovery {

    private static final int MAX_REDIRECTS = 5;
    private static final String MEND = "; check it, or set auth.oauth2.token-url";

    private final Url issuer;
    private final Origin origin;
    private final Function<URI, TokenReply> get;

    Discovery(String issuerUri, Function<URI, TokenReply> get) {
        this.issuer = Url.parse(issuerUri);
        this.origin = Origin.of(issuer.toUri());
        this.get = get;
    }

    /** Asks where OpenID Connect, then RFC 8414, keep the metadata. */
    URI tokenEndpoint() {
        String path = StringUtils.trimTrailingCharacter(issuer.path(), '/');
        StringJoiner answers = new StringJoiner(", ");
        String advice = "";
        for (String place : new LinkedHashSet<>(List.of(
                path + "/.well-known/openid-configuration",
                "/.well-known/oauth-authorization-server" + path,
                path + "/.well-known/oauth-authorization-server"))) {
            TokenReply reply = read(Url.parse(issuer.root() + place).toUri());
            String endpoint = reply.get("token_endpoint");
            if (endpoint != null) {
                return checked(endpoint);
            }
            answers.add(describe(reply));
            advice = reply.advice();
        }
        throw failure("gave no metadata that names a token_endpoint (it answered " + answers + ")"
                + (advice.isEmpty() ? MEND : advice));
    }

    private static String describe(TokenReply reply) {
        String answer = reply.status() + " at " + Urls.mask(reply.uri().getRawPath());
        URI target = reply.redirect();
        if (target != null) {
            return answer + " with a redirect to " + Urls.mask(target);
        }
        // An error's status says all, whatever page comes with it.
        return reply.status() / 100 == 2 && reply.flaw() != null ? answer + " with " + reply.flaw() : answer;
    }

    /** The metadata says where the secret goes, so only the issuer's own origin may supply it. */
    private TokenReply read(URI place) {
        TokenReply reply = get.apply(place);
        for (int followed = 0; followed < MAX_REDIRECTS; followed++) {
            URI target = reply.redirect();
            if (target == null || !origin.contains(target)) {
                break;
            }
            reply = get.apply(target);
        }
        return reply;
    }

    private URI checked(String endpoint) {
        URI uri;
        Origin named;
        try {
            uri = Url.parse(endpoint).toUri();
            named = Origin.of(uri);
        } catch (IllegalArgumentException e) {
            throw failure("names an unusable token endpoint (" + e.getMessage() + ")" + MEND);
        }
        if (origin.isSecure() ? !named.isSecure() : !named.isHttp()) {
            throw failure("names a token endpoint that is not " + (origin.isSecure() ? "https" : "http or https") + " ("
                    + Urls.mask(uri) + ")" + MEND);
        }
        return uri;
    }

    private TokenFailure failure(String problem) {
        return new TokenFailure("the issuer " + issuer + " " + problem, null);
    }
}
