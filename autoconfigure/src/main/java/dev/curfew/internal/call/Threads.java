package dev.curfew.internal.call;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import java.util.Collections;
import java.util.Set;
import java.util.WeakHashMap;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * Makes daemon threads that belong to the application. They take neither the class loader nor the inheritable thread
 * locals of the caller that happens to start them, since they work for other callers too.
 */
final class Threads {

    private final ClassLoader loader;
    private final Set<Thread> platform = Collections.synchronizedSet(Collections.newSetFromMap(new WeakHashMap<>()));

    Threads(ClassLoader loader) {
        this.loader = loader;
    }

    ThreadFactory platform(String job) {
        AtomicInteger count = new AtomicInteger();
        return task -> {
            Thread thread = new Thread(null, task, "curfew-" + job + "-" + count.incrementAndGet(), 0, false);
            thread.setDaemon(true);
            thread.setContextClassLoader(loader);
            platform.add(thread);
            return thread;
        };
    }

    /** Needs JDK 21. */
    ThreadFactory virtual(String job) {
        ThreadFactory factory = virtualFactory("curfew-" + job + "-");
        return task -> {
            Thread thread = factory.newThread(task);
            thread.setContextClassLoader(loader);
            return thread;
        };
    }

    // By reflection, since this compiles for JDK 17, and Spring's factory cannot be told not to inherit.
    private static ThreadFactory virtualFactory(String prefix) {
        try {
            Class<?> type = Class.forName("java.lang.Thread$Builder");
            Object builder = Thread.class.getMethod("ofVirtual").invoke(null);
            type.getMethod("name", String.class, long.class).invoke(builder, prefix, 1L);
            type.getMethod("inheritInheritableThreadLocals", boolean.class).invoke(builder, false);
            return (ThreadFactory) type.getMethod("factory").invoke(builder);
        } catch (ReflectiveOperationException e) {
            throw new IllegalStateException("This JVM has no virtual threads", e);
        }
    }

    /** Waits until the platform threads are gone, or until that {@link System#nanoTime}. */
    void awaitEnd(long deadline) throws InterruptedException {
        for (Thread thread : platform.toArray(Thread[]::new)) {
            NANOSECONDS.timedJoin(thread, deadline - System.nanoTime());
        }
    }
}
