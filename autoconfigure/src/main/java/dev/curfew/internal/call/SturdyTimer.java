package dev.curfew.internal.call;

import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.ThreadFactory;

/**
 * One timer thread that waits out a full heap, whoever filled it. The JDK's own executor would drop the tasks that met
 * it, never run a periodic one again, and stay without a thread until it is given another task.
 */
final class SturdyTimer extends ScheduledThreadPoolExecutor {

    private static final long PAUSE_MILLIS = 100;

    /** Made now, since there is no room for it when it is needed. */
    private final Runnable replaceThread = this::prestartCoreThread;

    SturdyTimer(ThreadFactory threads) {
        super(1, new DiscardPolicy());
        setThreadFactory(worker -> threads.newThread(() -> work(worker)));
        setRemoveOnCancelPolicy(true);
    }

    /** The task, begun again for as long as it meets a full heap. */
    static Runnable persistent(Runnable task) {
        return () -> persist(task);
    }

    private void work(Runnable worker) {
        try {
            worker.run();
        } catch (OutOfMemoryError e) { // waiting for the next task takes memory too
            persist(replaceThread);
        }
    }

    private static void persist(Runnable task) {
        try {
            while (!foundRoom(task)) {
                Thread.sleep(PAUSE_MILLIS);
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt(); // the timer has shut down
        }
    }

    private static boolean foundRoom(Runnable task) {
        try {
            task.run();
            return true;
        } catch (OutOfMemoryError e) {
            return false;
        }
    }
}
