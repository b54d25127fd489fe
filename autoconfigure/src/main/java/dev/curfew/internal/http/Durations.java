package dev.curfew.internal.http;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import java.time.Duration;
import java.util.concurrent.TimeUnit;

/** Durations as nanoseconds that are safe to add to {@link System#nanoTime()}. */
public final class Durations {

    /** A century: as good as no limit, and far from overflow. */
    public static final long FOREVER = TimeUnit.DAYS.toNanos(36_500);

    private Durations() {}

    /** Clamps to the range from zero to {@link #FOREVER}. */
    public static long nanos(Duration duration) {
        return Math.clamp(NANOSECONDS.convert(duration), 0, FOREVER);
    }

    /** Checks a caller's time limit, where zero means none. */
    public static long limit(Duration duration) {
        if (duration.isNegative()) {
            throw new IllegalArgumentException(
                    "A timeout cannot be negative (" + duration + "); use zero for no limit");
        }
        return nanos(duration);
    }
}
