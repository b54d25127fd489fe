package dev.curfew.internal.auth;

import dev.curfew.auth.Token;
import java.time.Instant;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.JacksonException;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.node.ObjectNode;

/** The text that a store keeps. Every later release must go on reading each version that was ever written. */
final class StoredToken {

    private static final int VERSION = 1;

    private StoredToken() {}

    /** A null token is a logout. The time makes each write differ, which compare-and-set relies on. */
    static String write(@Nullable Token token) {
        ObjectNode json = JsonMapper.shared()
                .createObjectNode()
                .put("version", VERSION)
                .put("savedAt", Instant.now().toString());
        if (token != null) {
            json.put("accessToken", token.value())
                    .put("refreshToken", token.refreshToken())
                    .put("expiresAt", Objects.toString(token.expiresAt(), null));
        }
        return json.toString();
    }

    static @Nullable Token read(String text) {
        JsonNode json = open(text);
        try {
            // Anything more may be somebody's only copy of a refresh token, and must not pass for a logout.
            if (Set.of("version", "savedAt").containsAll(json.propertyNames())) {
                return null;
            }
            return Token.of(json.required("accessToken").stringValue())
                    .withRefreshToken(
                            json.hasNonNull("refreshToken")
                                    ? json.get("refreshToken").stringValue()
                                    : null)
                    .withExpiresAt(
                            json.hasNonNull("expiresAt")
                                    ? Instant.parse(json.get("expiresAt").stringValue())
                                    : null);
        } catch (RuntimeException e) {
            throw damaged("an entry needs an accessToken, and any expiresAt must be like 2026-01-31T12:00:00Z");
        }
    }

    /** Reads a JSON object and checks its version. A parser's exception would quote the secrets, so none is kept. */
    static ObjectNode open(String text) {
        JsonNode json;
        try {
            json = JsonMapper.shared().readTree(text);
        } catch (JacksonException e) {
            throw damaged("it is not JSON"
                    + (e.getLocation() == null
                            ? ""
                            : " at line " + e.getLocation().getLineNr()));
        }
        if (!(json instanceof ObjectNode object) || !json.path("version").isInt()) {
            throw damaged("it has no version number");
        }
        if (json.get("version").intValue() != VERSION) {
            throw new TokenFailure(
                    "it has format version " + json.get("version") + ", which needs a newer Curfew", null);
        }
        return object;
    }

    static TokenFailure damaged(String how) {
        return new TokenFailure("it is damaged (" + how + "); mend it, or delete it to start again", null);
    }
}
