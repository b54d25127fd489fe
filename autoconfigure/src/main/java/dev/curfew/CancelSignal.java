package dev.curfew;

import static java.util.Objects.requireNonNull;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;

/** Cancels any number of calls, once. A call that is given a cancelled signal sends nothing. Thread-safe. */
public final class CancelSignal {

    private final Map<Object, Consumer<String>> listeners = new LinkedHashMap<>(); // guarded by itself
    private volatile @Nullable String reason;

    /** Creates a signal that has not fired. */
    public CancelSignal() {}

    /** Cancels every call that has this signal, now or later. Only the first reason counts. */
    public void cancel(String reason) {
        requireNonNull(reason, "reason");
        List<Consumer<String>> toTell;
        synchronized (listeners) {
            if (this.reason != null) {
                return;
            }
            this.reason = reason;
            toTell = List.copyOf(listeners.values());
            listeners.clear();
        }
        for (Consumer<String> listener : toTell) {
            try {
                listener.accept(reason);
            } catch (Throwable e) { // anything that escaped would leave the other calls running
                LogFactory.getLog(CancelSignal.class).warn("A listener of a CancelSignal failed", e);
            }
        }
    }

    /** Whether {@link #cancel} has been called. */
    public boolean isCancelled() {
        return reason != null;
    }

    /** Tells the listener the reason on the cancelling thread, or at once if the signal has fired. */
    public Registration onCancel(Consumer<String> listener) {
        Object key = new Object();
        String fired;
        synchronized (listeners) {
            fired = reason;
            if (fired == null) {
                listeners.put(key, listener);
            }
        }
        if (fired != null) {
            listener.accept(fired);
        }
        return () -> {
            synchronized (listeners) {
                listeners.remove(key);
            }
        };
    }
}
