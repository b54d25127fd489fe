package dev.curfew.internal.settings;

import static java.util.Objects.requireNonNullElse;

import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.http.HttpHeaders;
import org.springframework.util.StringUtils;

/**
 * A client's credentials, of one kind.
 *
 * @param enabled Whether the client sends credentials. False opts out of those in curfew.defaults.
 * @param tokenSource Name of a TokenSource bean.
 * @param header Header that carries a bearer, OAuth2 or token-source token.
 * @param prefix Word before the token. Empty means none.
 */
public record AuthSettings(
        @DefaultValue("true") boolean enabled,
        @DefaultValue Basic basic,
        @DefaultValue Bearer bearer,
        @DefaultValue ApiKey apiKey,
        @DefaultValue OAuth2 oauth2,
        @Nullable String tokenSource,
        @DefaultValue("Authorization") String header,
        @DefaultValue("Bearer") String prefix,
        @DefaultValue Refresh refresh,
        @DefaultValue Store store) {

    /** The keys of which a client has at most one. */
    static final List<String> KINDS = List.of("basic", "bearer", "api-key", "oauth2", "token-source");

    /** The header that the credentials go in, or null if none do. */
    public @Nullable String credentialHeader() {
        if (usesTokens() || (enabled && bearer.token() != null)) {
            return header;
        } else if (enabled && basic.username() != null) {
            return HttpHeaders.AUTHORIZATION;
        }
        return enabled && apiKey.value() != null && apiKey.query() == null
                ? requireNonNullElse(apiKey.header(), "X-API-Key")
                : null;
    }

    /** A token as its header's value. One that was pasted with its prefix does not get a second. */
    public String withPrefix(String token) {
        return prefix.isEmpty() ? token : prefix + " " + withoutPrefix(token);
    }

    public String withoutPrefix(String value) {
        return StringUtils.startsWithIgnoreCase(value, prefix + " ")
                ? value.substring(prefix.length()).strip()
                : value;
    }

    /** A lease that ended during a refresh would let another instance spend the same refresh token. */
    public Duration lease() {
        return requireNonNullElse(
                store.lease(),
                refresh.timeout().isZero()
                        ? Duration.ofSeconds(60)
                        : refresh.timeout().plusSeconds(5));
    }

    public boolean usesTokens() {
        return enabled && (tokenSource != null || oauth2.clientId() != null || oauth2.registration() != null);
    }

    /**
     * HTTP Basic.
     *
     * @param username User name for HTTP Basic.
     * @param password Password for HTTP Basic.
     */
    public record Basic(@Nullable String username, @Nullable String password) {}

    /**
     * A fixed token.
     *
     * @param token Token that never changes.
     */
    public record Bearer(@Nullable String token) {}

    /**
     * An API key.
     *
     * @param value The API key.
     * @param header Header that carries the key. With neither this nor query, it is X-API-Key.
     * @param query Query parameter that carries the key.
     */
    public record ApiKey(
            @Nullable String value,
            @Nullable String header,
            @Nullable String query) {}

    /**
     * OAuth2, with client credentials or a refresh token.
     *
     * @param tokenUrl URL of the token endpoint.
     * @param issuerUri Issuer whose metadata names the token endpoint.
     * @param registration Spring Security client registration to take the URL, credentials and scopes from.
     * @param clientId Client identifier.
     * @param clientSecret Client secret. A public client has none.
     * @param clientAuthentication How the secret is sent: basic (form-encoded, as RFC 6749 says), basic-raw or form.
     * @param scopes Scopes to ask for.
     * @param params Further parameters of the token request, such as audience or another grant_type.
     * @param refreshToken First refresh token, which selects the refresh-token grant.
     */
    public record OAuth2(
            @Nullable String tokenUrl,
            @Nullable String issuerUri,
            @Nullable String registration,
            @Nullable String clientId,
            @Nullable String clientSecret,
            @DefaultValue("basic") ClientAuthentication clientAuthentication,
            @DefaultValue List<String> scopes,
            @DefaultValue Map<String, String> params,
            @Nullable String refreshToken) {}

    /** The ways to send a client secret. */
    public enum ClientAuthentication {
        BASIC,
        BASIC_RAW,
        FORM
    }

    /**
     * When and how a token is refreshed.
     *
     * @param timeout Limit for one refresh. 0 means none.
     * @param ahead How long before expiry a refresh starts in the background, at most half the token's lifetime.
     * @param statuses Statuses that mean the token was rejected.
     * @param envelopeCodes Envelope codes that mean the token was rejected.
     * @param predicate Name of a Predicate bean over RawResponse that replaces statuses and envelope-codes.
     * @param responseHeader Response header in which the server hands over a new token.
     */
    public record Refresh(
            @DefaultValue("10s") Duration timeout,
            @DefaultValue("60s") Duration ahead,
            @DefaultValue("401") List<Integer> statuses,
            @DefaultValue List<String> envelopeCodes,
            @Nullable String predicate,
            @Nullable String responseHeader) {}

    /**
     * Where a token is kept.
     *
     * @param type Kind of store: memory, file or redis. Unset, it is file if there is a path, and otherwise memory.
     * @param path File that keeps the tokens.
     * @param bean Name of a TokenStore bean.
     * @param key Name under which the token is stored. Unset, it follows from the credentials.
     * @param lease How long an instance may hold the refresh lock. Unset, it is auth.refresh.timeout plus 5s, or 60s
     *     if that has no limit.
     */
    public record Store(
            @Nullable StoreType type,
            @Nullable String path,
            @Nullable String bean,
            @Nullable String key,
            @Nullable Duration lease) {}

    /** The built-in stores. */
    public enum StoreType {
        MEMORY,
        FILE,
        REDIS
    }
}
