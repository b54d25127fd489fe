package dev.curfew.autoconfigure;

import dev.curfew.internal.client.Registry;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.SmartLifecycle;

/** What must happen as the application stops, before any bean is destroyed. The clients themselves close later. */
final class CurfewLifecycle implements SmartLifecycle {

    private final int phase;
    private final Runnable onStart;
    private final Runnable onStop;
    private volatile boolean running = true;

    private CurfewLifecycle(int phase, Runnable onStart, Runnable onStop) {
        this.phase = phase;
        this.onStart = onStart;
        this.onStop = onStop;
    }

    /** Just ahead of Spring Data Redis, whose connection factories stop in phase 0. */
    static CurfewLifecycle settling(Registry registry, UsedBeans used) {
        return new CurfewLifecycle(1, registry::resumeTokens, () -> {
            used.outliveTheClients();
            registry.settleTokens();
        });
    }

    /**
     * For a checkpoint, which an open socket would prevent, or a cached test context that is paused. It comes last, since
     * other beans may call out as they stop.
     */
    static CurfewLifecycle emptyingPools(Registry registry, ConfigurableApplicationContext context) {
        return new CurfewLifecycle(Integer.MIN_VALUE, () -> {}, () -> {
            if (!context.isClosed()) { // or destroy methods would have to connect again
                registry.closeIdleConnections();
            }
        });
    }

    @Override
    public int getPhase() {
        return phase;
    }

    @Override
    public void start() {
        onStart.run();
        running = true;
    }

    @Override
    public void stop() {
        running = false;
        onStop.run();
    }

    @Override
    public boolean isRunning() {
        return running;
    }
}
