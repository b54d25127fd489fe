package dev.curfew.autoconfigure;

import dev.curfew.internal.client.Registry;
import java.util.Map;
import java.util.TreeMap;
import org.springframework.boot.health.contributor.Health;
import org.springframework.boot.health.contributor.HealthIndicator;

/** Down while a client's circuit is open or its token refresh is failing. It makes no call of its own. */
final class CurfewHealth implements HealthIndicator {

    private final Registry registry;

    CurfewHealth(Registry registry) {
        this.registry = registry;
    }

    @Override
    public Health health() {
        Map<String, String> states = new TreeMap<>();
        registry.reports()
                .forEach((name, report) -> states.put(
                        name,
                        "open".equals(report.circuitBreaker())
                                ? "circuit open"
                                : report.token() != null && report.token().refreshFailing()
                                        ? "token refresh failing"
                                        : "up"));
        return (states.values().stream().allMatch("up"::equals) ? Health.up() : Health.down())
                .withDetails(states)
                .build();
    }
}
