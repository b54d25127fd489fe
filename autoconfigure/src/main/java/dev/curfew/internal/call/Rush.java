package dev.curfew.internal.call;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Delayed;
import java.util.concurrent.Executor;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * Puts callers before clean-up when so many deadlines fall together that the timer is behind. Closing sockets costs the
 * most, so it waits until the timer has caught up and the callers have been told.
 */
public final class Rush {

    /** Long enough to tell a thousand callers before their clean-up competes for the cores. */
    private static final long PAUSE_MILLIS = 50;

    /** How many callers the herald is woken for, and the most clean-ups that a deadline waits behind. */
    private static final int SLICE = 32;

    private final ScheduledThreadPoolExecutor timer;
    private final Executor herald;
    private final Queue<Runnable> cleanUps = new ConcurrentLinkedQueue<>();
    private final AtomicInteger unscheduled = new AtomicInteger();
    private List<Runnable> untold = new ArrayList<>(); // only the timer uses it
    private volatile boolean closed;

    /** {@code herald} is the one thread that tells callers, since waking one for each would cost more than it saves. */
    Rush(ScheduledThreadPoolExecutor timer, Executor herald) {
        this.timer = timer;
        this.herald = herald;
    }

    /** Whether so much has fallen due together that the timer cannot keep up. */
    public boolean isOn() {
        return timer.getQueue().peek() instanceof Delayed next && next.getDelay(MILLISECONDS) <= -2;
    }

    /**
     * Tells a caller, and cleans up later. Only the timer may call this. Another caller's callback may hold the herald, so
     * the clean-up must tell the caller too, if that is still needed.
     */
    public void tell(Runnable tellCaller, Runnable cleanUp) {
        defer(cleanUp);
        untold.add(tellCaller);
        if (untold.size() == SLICE) {
            handOver();
        }
    }

    /** Runs a clean-up that must not block, once the callers have been told. It runs even if the timer stops first. */
    public void defer(Runnable cleanUp) {
        cleanUps.add(cleanUp);
        if (closed) {
            close();
        } else if (unscheduled.getAndIncrement() == 0) {
            timer.execute(this::caughtUp); // behind all that is due now
        }
    }

    @SuppressWarnings("FutureReturnValueIgnored") // close() does what the timer has not
    private void caughtUp() {
        int count = unscheduled.getAndSet(0);
        timer.schedule(() -> cleanUp(count), PAUSE_MILLIS, MILLISECONDS);
        handOver();
    }

    private void handOver() {
        if (!untold.isEmpty()) {
            List<Runnable> callers = untold;
            untold = new ArrayList<>();
            Workers.start(herald, () -> callers.forEach(Runnable::run), noThread -> {}); // the clean-ups tell them
        }
    }

    private void cleanUp(int count) {
        for (int i = 0; i < Math.min(count, SLICE); i++) {
            cleanUpOldest();
        }
        if (count > SLICE) {
            timer.execute(() -> cleanUp(count - SLICE));
        }
    }

    private void cleanUpOldest() {
        Runnable oldest = cleanUps.poll();
        if (oldest != null) {
            oldest.run();
        }
    }

    /** Runs the clean-ups that wait, and any later one at once. */
    void close() {
        closed = true;
        while (!cleanUps.isEmpty()) {
            cleanUpOldest();
        }
    }
}
