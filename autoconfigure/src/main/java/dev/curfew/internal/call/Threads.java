package dev.curfew.internal.call;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import java.util.Collections;
import java.util.Set;
import java.util.WeakHashMap;
import java.util.concurrent.ThreadFactory;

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
        ThreadFactory factory = factory(Thread.ofPlatform().daemon(), job);
        return task -> {
            Thread thread = factory.newThread(task);
            platform.add(thread);
            return thread;
        };
    }

    ThreadFactory virtual(String job) {
        return factory(Thread.ofVirtual(), job);
    }

    private ThreadFactory factory(Thread.Builder builder, String job) {
        ThreadFactory factory = builder.name("curfew-" + job + "-", 1)
                .inheritInheritableThreadLocals(false)
                .factory();
        return task -> {
            Thread thread = factory.newThread(task);
            thread.setContextClassLoader(loader);
            return thread;
        };
    }

    /** Waits until the platform threads are gone, or until that {@link System#nanoTime}. */
    void awaitEnd(long deadline) throws InterruptedException {
        for (Thread thread : platform.toArray(Thread[]::new)) {
            NANOSECONDS.timedJoin(thread, deadline - System.nanoTime());
        }
    }
}
