package dev.curfew.internal.call;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import dev.curfew.Registration;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.WeakHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.ThreadPoolExecutor.DiscardPolicy;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;

/** The threads that all clients share. None starts before it is needed, and only the timer stays when idle. */
public final class Workers implements AutoCloseable {

    /** A hung look-up holds its thread, but only one for each host, so this many hosts must hang to delay others. */
    private static final int LOOKUP_THREADS = 64;

    /** These run the application's callbacks, which may block. */
    private static final int NOTIFY_THREADS = 64;

    /** Bounds what a callback that never returns can keep alive. */
    private static final int HERALD_BACKLOG = 512;

    private final Threads threads;
    private final Set<ExecutorService> balancerPools =
            Collections.synchronizedSet(Collections.newSetFromMap(new WeakHashMap<>()));
    private final ScheduledThreadPoolExecutor timer;
    private final ExecutorService lookups;
    private final ExecutorService notifier;
    private final ExecutorService herald;
    private final ExecutorService helpers;
    private final ExecutorService async;
    private final Backlog backlog = new Backlog();
    private final List<Runnable> chores = new CopyOnWriteArrayList<>(List.of(backlog::retry));
    private final Rush rush;
    private final AtomicBoolean ticking = new AtomicBoolean();

    public Workers(ClassLoader loader) {
        threads = new Threads(loader);
        timer = new SturdyTimer(threads.platform("timer"));
        lookups = new ElasticPool(LOOKUP_THREADS, threads.platform("lookup"));
        notifier = new ElasticPool(NOTIFY_THREADS, threads.platform("notify"));
        herald = new ThreadPoolExecutor(
                0,
                1,
                30,
                SECONDS,
                new LinkedBlockingQueue<>(HERALD_BACKLOG),
                threads.platform("herald"),
                new DiscardPolicy());
        helpers = Executors.newThreadPerTaskExecutor(threads.virtual("helper"));
        async = Executors.newThreadPerTaskExecutor(threads.virtual("async"));
        rush = new Rush(timer, herald);
    }

    /**
     * Runs a task that must not block on the timer, unless the handle is closed first. After an {@code OutOfMemoryError}
     * it is run again, so it must start other threads through {@link #start} or {@link #soon}.
     */
    @SuppressWarnings("FutureReturnValueIgnored") // the tick ends with the timer
    public Registration after(long nanos, Runnable task) {
        // The tick also stays at the head of the timer's queue, so arming a later deadline never wakes the timer.
        if (!ticking.get() && ticking.compareAndSet(false, true)) {
            timer.scheduleWithFixedDelay(
                    SturdyTimer.persistent(() -> chores.forEach(Runnable::run)), 500, 500, MILLISECONDS);
        }
        Future<?> scheduled = timer.schedule(SturdyTimer.persistent(task), nanos, NANOSECONDS);
        return () -> scheduled.cancel(false);
    }

    /**
     * Starts work that others will wait for. If that fails, as at the process's limit of threads, {@code undo} must end
     * their wait, or they and every later caller would wait for work that nobody does.
     */
    public static void start(Executor executor, Runnable work, Consumer<Throwable> undo) {
        try {
            executor.execute(work);
        } catch (RuntimeException | Error e) {
            undo.accept(e);
        }
    }

    /** Starts work on one of these pools. Once they have shut down, it runs on this thread. */
    public static void evenAfterShutdown(Executor pool, Runnable work) {
        try {
            pool.execute(work);
        } catch (RejectedExecutionException e) {
            work.run();
        }
    }

    /**
     * Starts work that may block and must not be lost. If no thread can be started now, it is started when one can, and
     * after shutdown it runs on this one.
     */
    public void soon(Executor pool, Runnable work) {
        backlog.start(pool, work);
    }

    /** {@link #soon(Executor, Runnable)} on the {@link #notifier()}. */
    public void soon(Runnable work) {
        soon(notifier, work);
    }

    public Rush rush() {
        return rush;
    }

    /** Runs a task that must not block on the timer, twice a second from the first call on. */
    public Registration regularly(Runnable chore) {
        chores.add(chore);
        return () -> chores.remove(chore);
    }

    /** For asynchronous calls. */
    public Executor async() {
        return async;
    }

    /** For hedges, shared exchanges, refreshes and early answers. It has no bound, because each of those has its own. */
    public Executor helpers() {
        return helpers;
    }

    /** For look-ups, which cannot be cancelled. */
    public Executor lookups() {
        return lookups;
    }

    /** For one client's load balancer. Each call makes its own choice, so one hung service can take a whole pool. */
    public ThreadPoolExecutor newBalancerPool() {
        ThreadPoolExecutor pool = new ElasticPool(LOOKUP_THREADS, threads.platform("balancer"));
        balancerPools.add(pool);
        return pool;
    }

    /** For completing futures, so that the application's callbacks stay off the timer. */
    public Executor notifier() {
        return notifier;
    }

    /** Stops every thread. One that is stuck in the application's code or a look-up is a daemon, and is left. */
    @Override
    public void close() {
        rush.close();
        List<ExecutorService> pools = List.of(async, helpers, notifier, herald, lookups, timer);
        pools.forEach(ExecutorService::shutdown);
        lookups.shutdownNow();
        List.of(balancerPools.toArray(ExecutorService[]::new)).forEach(ExecutorService::shutdownNow);
        timer.shutdownNow();
        try {
            awaitEnd(pools, MILLISECONDS.toNanos(500));
            pools.forEach(ExecutorService::shutdownNow);
            awaitEnd(pools, MILLISECONDS.toNanos(500));
        } catch (InterruptedException e) {
            pools.forEach(ExecutorService::shutdownNow);
            Thread.currentThread().interrupt();
        }
    }

    private void awaitEnd(List<ExecutorService> pools, long nanos) throws InterruptedException {
        long end = System.nanoTime() + nanos;
        for (ExecutorService pool : pools) {
            pool.awaitTermination(end - System.nanoTime(), NANOSECONDS);
        }
        // A pool counts as terminated a moment before its last thread is gone.
        threads.awaitEnd(end);
    }
}
