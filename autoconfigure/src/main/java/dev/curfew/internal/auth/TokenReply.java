package dev.curfew.internal.auth;

import static java.util.Objects.requireNonNullElse;

import dev.curfew.Response;
import dev.curfew.auth.Token;
import dev.curfew.internal.http.Challenges;
import dev.curfew.internal.http.Durations;
import dev.curfew.internal.http.Percent;
import dev.curfew.internal.http.Redirects;
import dev.curfew.internal.http.Text;
import dev.curfew.internal.http.Urls;
import dev.curfew.internal.settings.Configuration;
import java.net.URI;
import java.time.Instant;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.util.StringUtils;
import tools.jackson.core.JacksonException;
import tools.jackson.databind.json.JsonMapper;

/** What a token endpoint said, read as loosely as providers write: JSON or a form, numbers as text, errors with a 200. */
final class TokenReply {

    private final int status;
    private final URI uri;
    private final @Nullable URI redirect;
    private final String advice;
    private final Map<String, String> fields = new HashMap<>();
    private final @Nullable String flaw;

    TokenReply(Response<byte[]> response) {
        this.status = response.status();
        this.uri = response.uri();
        this.redirect = redirect(response);
        this.advice = Challenges.advice(status, response.headers());
        this.flaw = read(Text.decodeLeniently(requireNonNullElse(response.body(), new byte[0]), response.headers())
                .strip());
    }

    /** Fills the fields, or returns why it cannot. */
    private @Nullable String read(String text) {
        if (text.startsWith("<")) {
            return "HTML or XML instead of JSON";
        } else if (!text.startsWith("{")) {
            Urls.decodePairs(text).forEach(pair -> put(pair.getKey(), pair.getValue()));
            return null;
        }
        try {
            JsonMapper.shared()
                    .readTree(text)
                    .forEachEntry(
                            (name, value) -> put(name, value.isValueNode() && !value.isNull() ? value.asString() : ""));
            return null;
        } catch (JacksonException e) {
            return "JSON that is malformed or cut short"; // the parser's message could quote a token
        }
    }

    private static @Nullable URI redirect(Response<?> response) {
        String location = Redirects.location(response.status(), response.headers());
        try {
            return location == null ? null : Redirects.resolve(response.uri(), location);
        } catch (IllegalArgumentException e) {
            return null; // the status alone is reported
        }
    }

    private void put(String name, String value) {
        if (!value.isBlank()) {
            fields.put(Configuration.uniform(name), value);
        }
    }

    int status() {
        return status;
    }

    URI uri() {
        return uri;
    }

    @Nullable
    URI redirect() {
        return redirect;
    }

    /** What the body was, if no fields could be read from it. */
    @Nullable
    String flaw() {
        return flaw;
    }

    /** See {@link Challenges#advice}. */
    String advice() {
        return advice;
    }

    @Nullable
    String get(String name) {
        return fields.get(Configuration.uniform(name));
    }

    /**
     * Returns the token, or throws what the endpoint gave as its reason.
     *
     * @param secrets what was sent, which providers echo in their errors
     * @param remedy what to add to that reason, from {@link Refusals#advice}
     */
    Token toToken(Instant asked, List<String> secrets, String remedy) {
        String answered = "the token endpoint " + Urls.mask(uri) + " answered " + status;
        String value = get("access_token");
        if (value != null && status / 100 == 2) {
            try {
                return Token.of(value).withExpiresAt(expiry(asked)).withRefreshToken(get("refresh_token"));
            } catch (IllegalArgumentException e) {
                throw new TokenFailure(answered + " with an access_token that no header can carry", e);
            }
        }
        if (redirect != null) {
            throw new TokenFailure(
                    answered + " with a redirect to " + quote(Urls.mask(redirect), secrets)
                            + "; credentials follow no redirect, so set auth.oauth2.token-url to the endpoint itself",
                    null);
        }
        String reason = Stream.of(get("error"), get("error_description"))
                .filter(Objects::nonNull)
                .collect(Collectors.joining(": "));
        String said = reason.isEmpty()
                ? " with " + requireNonNullElse(flaw, "no access_token")
                : " (" + quote(reason, secrets) + ")";
        throw new TokenFailure(answered + said + remedy, null);
    }

    private static String quote(String said, List<String> secrets) {
        String text = said;
        // The longest goes first, or masking a secret that it holds would leave the rest of it to read.
        List<String> spellings = secrets.stream()
                .flatMap(secret -> Stream.of(secret, Percent.encode(secret)))
                .sorted(Comparator.comparingInt(String::length).reversed())
                .toList();
        for (String spelling : spellings) {
            text = text.replace(spelling, Urls.MASK);
        }
        return Text.printable(StringUtils.truncate(text, 300));
    }

    /** A lifetime that is missing, zero or nonsense means "until it is rejected". */
    private @Nullable Instant expiry(Instant asked) {
        double lifetime = number("expires_in");
        if (lifetime <= 0) {
            lifetime = Math.max(number("expires_at"), number("expires_on")) - (double) asked.getEpochSecond();
        }
        return lifetime > 0 ? asked.plusNanos(Math.min((long) (lifetime * 1e9), Durations.FOREVER)) : null;
    }

    private double number(String name) {
        try {
            double number = Double.parseDouble(requireNonNullElse(get(name), "0"));
            return Double.isNaN(number) ? 0 : number;
        } catch (NumberFormatException e) {
            return 0;
        }
    }
}
