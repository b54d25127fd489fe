package dev.curfew.internal.call;

import static java.util.concurrent.TimeUnit.SECONDS;

import java.util.concurrent.LinkedTransferQueue;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.ThreadPoolExecutor;

/** Prefers an idle thread, then a new one, and queues only at its bound. The JDK's pools queue before they grow. */
final class ElasticPool extends ThreadPoolExecutor {

    ElasticPool(int maxThreads, ThreadFactory factory) {
        super(0, maxThreads, 30, SECONDS, new HandOff(), factory, ElasticPool::enqueue);
    }

    private static void enqueue(Runnable task, ThreadPoolExecutor pool) {
        if (pool.isShutdown()) {
            throw new RejectedExecutionException("Curfew has shut down");
        }
        pool.getQueue().add(task);
        // Every thread may have timed out since the pool was found full.
        if (pool.getPoolSize() == 0 && pool.remove(task)) {
            pool.execute(task);
        }
    }

    private static final class HandOff extends LinkedTransferQueue<Runnable> {

        private static final long serialVersionUID = 1L;

        @Override
        public boolean offer(Runnable task) {
            return tryTransfer(task);
        }
    }
}
