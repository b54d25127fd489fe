package dev.curfew.auth;

import java.util.Set;

/**
 * The application event that follows a successful refresh by this process.
 *
 * @param clients the names of the clients that share the token
 * @param token the new token
 */
public record TokenRefreshedEvent(Set<String> clients, Token token) {}
