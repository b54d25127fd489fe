package dev.curfew.internal.call;

/** A body that can be dropped with its connection, where {@code close()} would try to save the connection. */
public interface Abortable {

    void abort();
}
