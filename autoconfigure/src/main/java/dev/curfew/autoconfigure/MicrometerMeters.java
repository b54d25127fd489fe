package dev.curfew.autoconfigure;

import dev.curfew.CallTimeoutException;
import dev.curfew.CurfewClient;
import dev.curfew.internal.host.Application;
import dev.curfew.internal.host.Meters;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import java.util.Locale;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;

/** A client's meters in the application's registry. */
final class MicrometerMeters implements Meters {

    private static final String ACTIVE = "curfew.calls.active";

    private final MeterRegistry registry;
    private final Tags client;
    private final Set<Meter> registered = ConcurrentHashMap.newKeySet();
    private volatile boolean closed;

    private MicrometerMeters(MeterRegistry registry, String client) {
        this.registry = registry;
        this.client = Tags.of("client", client);
    }

    static Meters of(Application application, String client) {
        return application
                .find(MeterRegistry.class)
                .<Meters>map(registry -> new MicrometerMeters(registry, client))
                .orElse(Meters.NONE);
    }

    @Override
    public void watch(Supplier<CurfewClient.Stats> stats) {
        if (registry.find(ACTIVE).tags(client).gauge() != null) {
            return; // another context's client of this name has them, and would lose them when this one closes
        }
        gauge(ACTIVE, "Calls in flight", () -> stats.get().inFlight());
        gauge("curfew.pool.leased", "Connections in use", () -> stats.get().leased());
        gauge(
                "curfew.pool.pending",
                "Calls that wait for a connection",
                () -> stats.get().pending());
        gauge(
                "curfew.pool.idle",
                "Connections that wait for a call",
                () -> stats.get().idle());
    }

    /** A gauge that slipped past the closing would stay, and hide that of a later client with the same name. */
    private synchronized void gauge(String name, String description, Supplier<Number> value) {
        if (!closed) {
            registered.add(Gauge.builder(name, value)
                    .description(description)
                    .tags(client)
                    .register(registry));
        }
    }

    @Override
    public void retried(String kind) {
        count("curfew.retries", "kind", kind);
    }

    @Override
    public void refreshed(boolean success) {
        count("curfew.token.refreshes", "outcome", success ? "success" : "failure");
    }

    @Override
    public void timedOut(CallTimeoutException timeout) {
        count(
                "curfew.timeouts",
                "limit",
                timeout.limit().name().toLowerCase(Locale.ROOT),
                "phase",
                timeout.phase().name().toLowerCase(Locale.ROOT));
    }

    /** It takes no lock, at which the callers in a rush of timeouts would queue. */
    private void count(String name, String... tags) {
        if (!closed) {
            Counter counter = registry.counter(name, client.and(tags));
            registered.add(counter);
            counter.increment();
            if (closed) {
                registry.remove(counter);
            }
        }
    }

    @Override
    public synchronized void close() {
        closed = true;
        registered.forEach(registry::remove);
    }
}
