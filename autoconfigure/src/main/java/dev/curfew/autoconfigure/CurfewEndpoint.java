package dev.curfew.autoconfigure;

import dev.curfew.internal.client.ClientReport;
import dev.curfew.internal.client.Registry;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.actuate.endpoint.annotation.Endpoint;
import org.springframework.boot.actuate.endpoint.annotation.ReadOperation;
import org.springframework.boot.actuate.endpoint.annotation.Selector;

/** The read-only Actuator endpoint {@code curfew}. */
@Endpoint(id = "curfew")
final class CurfewEndpoint {

    private final Registry registry;

    CurfewEndpoint(Registry registry) {
        this.registry = registry;
    }

    @ReadOperation
    Map<String, Map<String, ClientReport>> clients() {
        return Map.of("clients", registry.reports());
    }

    @ReadOperation
    @Nullable
    ClientReport client(@Selector String name) {
        return registry.reports().get(name);
    }
}
