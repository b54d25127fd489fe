package dev.curfew.internal.auth;

import dev.curfew.internal.settings.AuthSettings;
import org.springframework.util.StringUtils;

/** Says what to check when a token endpoint refuses. The error of RFC 6749, section 5.2, decides, or else the status. */
final class Refusals {

    private Refusals() {}

    /** Returns a full stop and an unclosed sentence, to follow the endpoint's answer in a message, or nothing. */
    static String advice(TokenReply reply, AuthSettings.OAuth2 settings, boolean sentRefreshToken) {
        if (!reply.advice().isEmpty()) {
            return reply.advice();
        }
        String error = reply.get("error");
        // Keycloak, for one, calls a wrong secret unauthorized_client.
        boolean clientRefused = error == null
                ? reply.status() == 401 || reply.status() == 403
                : error.equals("invalid_client") || error.equals("unauthorized_client");
        if (clientRefused) {
            // Glewlwyd answers a missing scope as it does a wrong secret.
            return credentials(settings) + (error == null && reply.status() == 403 ? ". Check scopes too" : "");
        }
        boolean grantRefused = error == null ? reply.status() == 400 : error.equals("invalid_grant");
        return grantRefused && sentRefreshToken ? ". The refresh token may be expired, revoked or already spent" : "";
    }

    /** A right secret sent the wrong way gets the same answer as a wrong one. */
    private static String credentials(AuthSettings.OAuth2 settings) {
        if (!StringUtils.hasLength(settings.clientSecret())) {
            return ". Check client-id, and whether the server needs a client-secret";
        }
        String others = switch (settings.clientAuthentication()) {
            case BASIC -> "basic-raw or form";
            case BASIC_RAW -> "basic or form";
            case FORM -> "basic or basic-raw";
        };
        return ". Check client-id and client-secret, and whether the server needs client-authentication " + others;
    }
}
