package dev.curfew.internal.host;

import static java.util.Objects.requireNonNull;

import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A value that is made on first use. It takes no lock, because making it may wait for the container's; if two threads
 * race, both make one and the first is kept.
 */
public final class Once<T> implements Supplier<T> {

    private final Supplier<T> maker;
    private final AtomicReference<@Nullable T> value = new AtomicReference<>();

    public Once(Supplier<T> maker) {
        this.maker = maker;
    }

    @Override
    public T get() {
        if (value.get() == null) {
            value.compareAndSet(null, maker.get());
        }
        return requireNonNull(value.get());
    }

    /** The value, if it has been made. */
    public Optional<T> ifMade() {
        return Optional.ofNullable(value.get());
    }
}
