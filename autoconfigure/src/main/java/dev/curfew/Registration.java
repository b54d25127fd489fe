package dev.curfew;

/** A handle that undoes a registration. */
@FunctionalInterface
public interface Registration extends AutoCloseable {

    /** Undoes the registration. Closing again does nothing. */
    @Override
    void close();
}
