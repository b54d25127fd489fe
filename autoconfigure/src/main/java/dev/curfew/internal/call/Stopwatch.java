package dev.curfew.internal.call;

import static java.util.Objects.requireNonNullElse;

import dev.curfew.Phase;
import java.time.Duration;
import java.util.EnumMap;
import java.util.Map;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Adds up time by phase. One thread drives it; the timer may read it at any moment, and then is at most a step behind. */
@SuppressWarnings("EnumOrdinal") // an EnumMap would box a number at every change of phase
final class Stopwatch {

    private static final Phase[] PHASES = Phase.values();

    private final long[] spent = new long[PHASES.length];
    private long since = System.nanoTime();
    private volatile Phase phase;
    private volatile int status;
    private volatile @Nullable String address;

    Stopwatch(Phase first) {
        phase = first;
    }

    Phase phase() {
        return phase;
    }

    void enter(Phase next) {
        Phase current = phase;
        if (next != current) {
            long now = System.nanoTime();
            spent[current.ordinal()] += Math.max(1, now - since);
            since = now;
            phase = next;
        }
    }

    void enterConnecting(Phase next, String address) {
        this.address = address;
        enter(next);
    }

    /** The sentence that names the address, if the phase is one of connecting. */
    String addressIn(Phase current) {
        return current == Phase.CONNECT || current == Phase.TLS ? requireNonNullElse(address, "") : "";
    }

    void enterReading(int status) {
        if (this.status != status) { // a volatile write is too dear for every read of a body
            this.status = status;
        }
        enter(Phase.READING);
    }

    /** The status of the response whose body was last read. */
    int status() {
        return status;
    }

    /** Freezes the figures now, and leaves the cost of a new map to whoever wants it. */
    Supplier<Map<Phase, Duration>> snapshot() {
        Phase current = phase;
        long[] copy = spent.clone();
        copy[current.ordinal()] += Math.max(1, System.nanoTime() - since);
        return () -> {
            Map<Phase, Duration> timings = new EnumMap<>(Phase.class);
            for (Phase each : PHASES) {
                if (copy[each.ordinal()] > 0) {
                    timings.put(each, Duration.ofNanos(copy[each.ordinal()]));
                }
            }
            return timings;
        };
    }
}
