package dev.curfew.autoconfigure;

import dev.curfew.internal.client.Registry;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.SmartLifecycle;

/**
 * Empties the pools of an application that stops without closing: one that is about to be checkpointed, which an open
 * socket would prevent, or a cached test context that is paused.
 */
final class IdleConnections implements SmartLifecycle {

    private final Registry registry;
    private final ConfigurableApplicationContext context;
    private volatile boolean running = true;

    IdleConnections(Registry registry, ConfigurableApplicationContext context) {
        this.registry = registry;
        this.context = context;
    }

    /** Last, since other beans may call out as they stop. */
    @Override
    public int getPhase() {
        return Integer.MIN_VALUE;
    }

    @Override
    public void start() {
        running = true;
    }

    @Override
    public void stop() {
        running = false;
        if (!context.isClosed()) { // or destroy methods would have to connect again
            registry.closeIdleConnections();
        }
    }

    @Override
    public boolean isRunning() {
        return running;
    }
}
