package dev.curfew.internal.auth;

import dev.curfew.Registration;
import dev.curfew.internal.call.Workers;
import dev.curfew.internal.http.Durations;
import java.time.Duration;

/** The time limit of one refresh, which starts anew after a wait for another instance's lock or for a failed store. */
final class Watchdog implements AutoCloseable {

    private final Workers workers;
    private final long nanos;
    private final Runnable onExpiry;
    private Registration timer = () -> {};

    Watchdog(Workers workers, Duration limit, Runnable onExpiry) {
        this.workers = workers;
        this.nanos = Durations.nanos(limit);
        this.onExpiry = onExpiry;
        restart();
    }

    void restart() {
        timer.close();
        if (nanos > 0) {
            timer = workers.after(nanos, onExpiry);
        }
    }

    @Override
    public void close() {
        timer.close();
    }
}
