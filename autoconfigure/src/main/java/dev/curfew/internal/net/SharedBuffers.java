package dev.curfew.internal.net;

import java.nio.ByteBuffer;
import java.util.Deque;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.Semaphore;
import org.jspecify.annotations.Nullable;

/** The direct buffers that all connections borrow from. Nobody waits for one, since each use works without it too. */
final class SharedBuffers {

    static final int BYTES = 256 * 1024;

    /** Few, because a buildpack may give the whole application 10 MB of direct memory. */
    private static final Semaphore PERMITS = new Semaphore(8);

    private static final Deque<ByteBuffer> SPARES = new ConcurrentLinkedDeque<>();

    private SharedBuffers() {}

    /** A buffer with nothing remaining, or null if all are in use. */
    static @Nullable ByteBuffer borrow() {
        if (!PERMITS.tryAcquire()) {
            return null;
        }
        ByteBuffer spare = SPARES.poll();
        try {
            return (spare != null ? spare : ByteBuffer.allocateDirect(BYTES)).limit(0);
        } catch (OutOfMemoryError e) {
            return null; // direct memory is short, and the permit stays taken so that this is not tried for ever
        }
    }

    static void giveBack(ByteBuffer buffer) {
        SPARES.push(buffer);
        PERMITS.release();
    }
}
