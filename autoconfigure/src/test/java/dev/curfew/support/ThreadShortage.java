package dev.curfew.support;

import java.security.Permission;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * Keeps Curfew from making threads until it is closed, as if the process had reached its limit. Tests and their servers
 * still can. It needs JDK 17, since a security manager is the only hook that every new thread passes.
 */
@SuppressWarnings("removal")
public final class ThreadShortage extends SecurityManager implements AutoCloseable {

    public static final String MESSAGE = "unable to create native thread";

    private final AtomicInteger refused = new AtomicInteger();

    private ThreadShortage() {}

    public static ThreadShortage begin() {
        ThreadShortage shortage = new ThreadShortage();
        System.setSecurityManager(shortage);
        return shortage;
    }

    public int refused() {
        return refused.get();
    }

    @Override
    public void checkAccess(ThreadGroup group) {
        Class<?>[] callers = getClassContext();
        int first = 1;
        while (callers[first] == Thread.class || callers[first] == ThreadGroup.class) {
            first++;
        }
        if (callers[first].getName().startsWith("dev.curfew.internal.")) {
            refused.incrementAndGet();
            // The timer retries on the JVM's own kind of error. On other threads it would stop the whole run.
            throw Thread.currentThread().getName().startsWith("curfew-timer")
                    ? new OutOfMemoryError(MESSAGE)
                    : new InternalError(MESSAGE);
        }
    }

    @Override
    public void checkPermission(Permission permission) {}

    @Override
    public void checkPermission(Permission permission, Object context) {}

    @Override
    public void close() {
        System.setSecurityManager(null);
    }
}
