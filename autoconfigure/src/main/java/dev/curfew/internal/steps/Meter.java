package dev.curfew.internal.steps;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import dev.curfew.Progress;
import java.util.OptionalLong;
import java.util.function.Consumer;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/** Counts a body's bytes, for a limit and for a progress listener. */
final class Meter implements Tap {

    private static final long REPORT_EVERY_NANOS = MILLISECONDS.toNanos(100);

    private final @Nullable Consumer<Progress> listener;
    private final long total;
    private final LongConsumer check;
    private final long start = System.nanoTime();
    private long reported = start - REPORT_EVERY_NANOS;
    private long bytes;

    Meter(@Nullable Consumer<Progress> listener, long total, LongConsumer check) {
        this.listener = listener;
        this.total = total;
        this.check = check;
    }

    @Override
    public void pass(byte[] buffer, int offset, int length) {
        bytes += length;
        check.accept(bytes);
        if (listener != null && bytes != total && System.nanoTime() - reported >= REPORT_EVERY_NANOS) {
            report(listener, false);
        }
    }

    @Override
    public void end(boolean whole) {
        // A reader that knows the length may close without asking for the end.
        if (listener != null && (whole || bytes == total)) {
            report(listener, true);
        }
    }

    private void report(Consumer<Progress> to, boolean done) {
        reported = System.nanoTime();
        to.accept(new Progress(
                bytes,
                total < 0 ? OptionalLong.empty() : OptionalLong.of(total),
                bytes * 1e9 / Math.max(1, reported - start),
                done));
    }
}
