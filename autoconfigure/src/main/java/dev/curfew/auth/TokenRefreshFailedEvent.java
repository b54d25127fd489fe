package dev.curfew.auth;

import java.util.Set;

/**
 * The application event that follows a failed refresh, once however many calls were waiting.
 *
 * @param clients the names of the clients that share the token
 * @param cause the failure of the token source or store
 */
public record TokenRefreshFailedEvent(Set<String> clients, Throwable cause) {}
