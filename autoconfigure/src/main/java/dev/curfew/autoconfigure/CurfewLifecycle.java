package dev.curfew.autoconfigure;

import dev.curfew.internal.client.Registry;
import org.springframework.context.SmartLifecycle;

/** What must happen as the application stops, before any bean is destroyed. The clients themselves close later. */
final class CurfewLifecycle implements SmartLifecycle {

    private final Registry registry;
    private final UsedBeans used;
    private volatile boolean running = true;

    CurfewLifecycle(Registry registry, UsedBeans used) {
        this.registry = registry;
        this.used = used;
    }

    /** Just ahead of Spring Data Redis, whose connection factories stop in phase 0. */
    @Override
    public int getPhase() {
        return 1;
    }

    @Override
    public void start() {
        registry.resumeTokens();
        running = true;
    }

    @Override
    public void stop() {
        running = false;
        used.outliveTheClients();
        registry.settleTokens();
    }

    @Override
    public boolean isRunning() {
        return running;
    }
}
