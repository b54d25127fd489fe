package dev.curfew.internal.auth;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.curfew.Call;
import dev.curfew.CurfewClient;
import dev.curfew.auth.Token;
import dev.curfew.auth.TokenSource;
import dev.curfew.internal.http.HeaderRules;
import dev.curfew.internal.http.Percent;
import dev.curfew.internal.http.Secrets;
import dev.curfew.internal.http.Url;
import dev.curfew.internal.settings.AuthSettings;
import java.net.URI;
import java.time.Duration;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;
import org.springframework.util.StringUtils;

/** The client-credentials and refresh-token grants of RFC 6749, and any other that has fixed parameters. */
final class OAuth2Source implements TokenSource {

    private final AuthSettings.OAuth2 settings;
    private final CurfewClient client;
    private volatile @Nullable URI tokenUrl;

    OAuth2Source(AuthSettings.OAuth2 settings, CurfewClient client) {
        this.settings = settings;
        this.client = client;
    }

    @Override
    public Token fetch(@Nullable Token previous) {
        String refreshToken =
                previous != null && previous.refreshToken() != null ? previous.refreshToken() : settings.refreshToken();
        Map<String, String> form = new LinkedHashMap<>();
        form.put("grant_type", "client_credentials");
        if (refreshToken != null) {
            form.put("refresh_token", refreshToken);
        }
        if (!settings.scopes().isEmpty()) {
            form.put("scope", String.join(" ", settings.scopes()));
        }
        form.putAll(settings.params());
        if (refreshToken != null) {
            form.put("grant_type", "refresh_token"); // last, since it outranks a grant in params
        }
        Call call = call(HttpMethod.POST, endpoint());
        authenticate(call, form);
        Instant asked = Instant.now(); // the lifetime may have begun as early as this
        TokenReply reply = new TokenReply(call.form(form).send(byte[].class));
        Token token =
                reply.toToken(asked, secrets(refreshToken), Refusals.advice(reply, settings, refreshToken != null));
        // A grant that can be repeated needs no refresh token, which would only be one more thing that can expire.
        return token.withRefreshToken(
                refreshToken == null ? null : requireNonNullElse(token.refreshToken(), refreshToken));
    }

    private List<String> secrets(@Nullable String refreshToken) {
        Stream<String> inParams = settings.params().entrySet().stream()
                .filter(param -> Secrets.isSecretName(param.getKey()))
                .map(Map.Entry::getValue);
        return Stream.concat(inParams, Stream.of(settings.clientSecret(), refreshToken))
                .filter(StringUtils::hasLength)
                .toList();
    }

    private void authenticate(Call call, Map<String, String> form) {
        String id = requireNonNull(settings.clientId());
        String secret = settings.clientSecret();
        if (secret == null || settings.clientAuthentication() == AuthSettings.ClientAuthentication.FORM) {
            form.put("client_id", id);
            if (secret != null) {
                form.put("client_secret", secret);
            }
        } else if (settings.clientAuthentication() == AuthSettings.ClientAuthentication.BASIC) {
            call.header(HttpHeaders.AUTHORIZATION, HeaderRules.basic(Percent.encode(id), Percent.encode(secret)));
        } else {
            call.header(HttpHeaders.AUTHORIZATION, HeaderRules.basic(id, secret));
        }
    }

    private URI endpoint() {
        URI url = tokenUrl;
        if (url == null) {
            url = settings.tokenUrl() != null
                    ? Url.parse(settings.tokenUrl()).toUri()
                    : new Discovery(requireNonNull(settings.issuerUri()), this::get).tokenEndpoint();
            tokenUrl = url;
        }
        return url;
    }

    private TokenReply get(URI url) {
        return new TokenReply(call(HttpMethod.GET, url).send(byte[].class));
    }

    /** The refresh's own deadline is the limit. */
    private Call call(HttpMethod method, URI url) {
        return client.request(method, url)
                .header(HttpHeaders.ACCEPT, "application/json")
                .timeout(Duration.ZERO)
                .acceptStatus(status -> true);
    }
}
