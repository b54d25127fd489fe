package dev.curfew;

import dev.curfew.internal.http.Durations;
import java.time.Duration;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * One time budget for all the calls that this thread sends inside a block, asynchronous ones too.
 *
 * <pre>{@code
 * try (var deadline = Deadline.within(Duration.ofSeconds(2))) {
 *     Book book = catalog.get("/books/7").fetch(Book.class);
 *     orders.post("/orders").body(book).send();
 * }
 * }</pre>
 *
 * <p>A deadline only shortens: a call's own timeout and any outer deadline still hold.
 */
public final class Deadline implements AutoCloseable {

    private static final ThreadLocal<@Nullable Deadline> CURRENT = new ThreadLocal<>();

    private final @Nullable Deadline outer;
    private final long endNanos;
    private volatile boolean closed;

    private Deadline(@Nullable Deadline outer, long endNanos) {
        this.outer = outer;
        this.endNanos = endNanos;
    }

    /** Opens a scope on this thread. A budget of zero or less is already spent, so calls inside fail at once. */
    public static Deadline within(Duration budget) {
        Deadline outer = innermost();
        long end = System.nanoTime() + Durations.nanos(budget);
        Deadline deadline = new Deadline(outer, outer != null && outer.endNanos - end < 0 ? outer.endNanos : end);
        CURRENT.set(deadline);
        return deadline;
    }

    /** The innermost scope that is open on this thread. */
    public static Optional<Deadline> current() {
        return Optional.ofNullable(innermost());
    }

    /** Passes over what other threads have closed, which would otherwise fail every later call on this one. */
    private static @Nullable Deadline innermost() {
        Deadline open = CURRENT.get();
        while (open != null && open.closed) {
            open = open.outer;
        }
        return open;
    }

    /** The time that is left, or zero. */
    public Duration remaining() {
        return Duration.ofNanos(Math.max(0, endNanos - System.nanoTime()));
    }

    /**
     * Ends this scope, from any thread. On the thread that opened it, this also ends any still open inside it. Calls
     * already sent keep the deadline.
     */
    @Override
    public void close() {
        closed = true;
        for (Deadline open = CURRENT.get(); open != null; open = open.outer) {
            if (open == this) {
                CURRENT.set(outer);
                return;
            }
        }
    }
}
