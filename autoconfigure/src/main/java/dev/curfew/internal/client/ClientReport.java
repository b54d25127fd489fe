package dev.curfew.internal.client;

import dev.curfew.CurfewClient;
import dev.curfew.auth.Token;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One client for the Actuator, without its secrets.
 *
 * @param token null if the client uses no tokens
 * @param circuitBreaker the breaker's state, or null if there is none
 */
public record ClientReport(
        Map<String, Object> settings,
        List<String> chain,
        Map<String, Integer> pool,
        @Nullable TokenState token,
        @Nullable String circuitBreaker) {

    /** Whether a token is held, until when, and whether refreshes are failing. */
    public record TokenState(boolean present, @Nullable String expiresAt, boolean refreshFailing) {}

    static ClientReport of(ClientCore core) {
        Parts parts = core.parts();
        CurfewClient.Stats stats = core.stats();
        return new ClientReport(
                core.spec.describe(),
                Stream.concat(core.ready().pipeline().names().stream(), Stream.of("transport"))
                        .toList(),
                new TreeMap<>(Map.of(
                        "inFlight",
                        stats.inFlight(),
                        "leased",
                        stats.leased(),
                        "pending",
                        stats.pending(),
                        "idle",
                        stats.idle())),
                parts.keeper()
                        .map(keeper -> new TokenState(
                                keeper.current().isPresent(),
                                keeper.current()
                                        .map(Token::expiresAt)
                                        .map(Instant::toString)
                                        .orElse(null),
                                keeper.isFailing()))
                        .orElse(null),
                parts.breaker == null ? null : parts.breaker.state());
    }
}
