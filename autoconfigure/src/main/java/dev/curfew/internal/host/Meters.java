package dev.curfew.internal.host;

import dev.curfew.CallTimeoutException;
import dev.curfew.CurfewClient;
import java.util.function.Supplier;

/** What one client reports to the application's metrics. Without Micrometer's registry, nothing listens. */
public interface Meters {

    Meters NONE = new Meters() {};

    default void watch(Supplier<CurfewClient.Stats> stats) {}

    /** Counts a {@code retry} or a {@code hedge}. */
    default void retried(String kind) {}

    default void refreshed(boolean success) {}

    default void timedOut(CallTimeoutException timeout) {}

    /** Removes the client's meters. */
    default void close() {}
}
