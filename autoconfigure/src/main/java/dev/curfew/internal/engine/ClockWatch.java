package dev.curfew.internal.engine;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

/** Notices a wall clock that is set back. HttpClient tells ages by it, so what it holds would seem younger than it is. */
final class ClockWatch {

    private static final long TOLERANCE_MILLIS = 1000;

    /** The furthest that the wall clock has been ahead of the time since {@link #start}. Guarded by this. */
    private long greatestLead = System.currentTimeMillis();

    private final long start = System.nanoTime();

    /** True once for each step back. */
    synchronized boolean wasSetBack() {
        // A reading on each side, so that a thread that is held up in between cannot look like a step.
        long before = System.currentTimeMillis();
        long elapsed = NANOSECONDS.toMillis(System.nanoTime() - start);
        long after = System.currentTimeMillis();
        boolean setBack = after - elapsed + TOLERANCE_MILLIS < greatestLead;
        long lead = Math.min(before, after) - elapsed;
        greatestLead = setBack ? lead : Math.max(greatestLead, lead);
        return setBack;
    }
}
