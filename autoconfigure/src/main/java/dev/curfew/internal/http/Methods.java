package dev.curfew.internal.http;

import org.springframework.http.HttpMethod;

/** What a method promises (RFC 9110, section 9.2). */
public final class Methods {

    private Methods() {}

    public static boolean isSafe(HttpMethod method) {
        return switch (method.name()) {
            case "GET", "HEAD", "OPTIONS", "TRACE", "QUERY" -> true;
            default -> false;
        };
    }

    public static boolean isIdempotent(HttpMethod method) {
        return isSafe(method) || method.equals(HttpMethod.PUT) || method.equals(HttpMethod.DELETE);
    }
}
