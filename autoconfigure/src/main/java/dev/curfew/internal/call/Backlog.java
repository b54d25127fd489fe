package dev.curfew.internal.call;

import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Executor;

/** Keeps the tasks for which no thread could be started, as at the process's limit, until one can. */
final class Backlog {

    private final Queue<Errand> waiting = new ConcurrentLinkedQueue<>();

    void start(Executor pool, Runnable task) {
        Errand errand = new Errand(pool, task);
        if (!errand.tryStart()) {
            waiting.add(errand);
        }
    }

    /** Stops at the first failure, since the JVM logs each one. Only the timer may call this. */
    void retry() {
        while (!waiting.isEmpty() && waiting.element().tryStart()) {
            waiting.remove();
        }
    }

    private record Errand(Executor pool, Runnable task) {

        boolean tryStart() {
            try {
                Workers.evenAfterShutdown(pool, task);
                return true;
            } catch (Error e) {
                return false;
            }
        }
    }
}
