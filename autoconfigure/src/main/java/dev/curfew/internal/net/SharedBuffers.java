package dev.curfew.internal.net;

import java.nio.ByteBuffer;
import java.util.Deque;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.Semaphore;
import org.jspecify.annotations.Nullable;

/** The direct buffers that all connections borrow from. Nobody waits for one, since each use works without it too. */
final class SharedBuffers {

    static final int BYTES = 256 * 1024;

    private static final int PAGE_BYTES = 4096;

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
            return (spare != null ? spare : allocate()).limit(0);
        } catch (OutOfMemoryError e) {
            return null; // direct memory is short, and the permit stays taken so that this is not tried for ever
        }
    }

    /**
     * Starts on a page, because glibc may put a block this large 16 bytes into one. On AMD's Zen 3, the kernel copies
     * whole pages to that offset several times slower (glibc bug 30994).
     */
    private static ByteBuffer allocate() {
        return ByteBuffer.allocateDirect(BYTES + PAGE_BYTES - 1).alignedSlice(PAGE_BYTES);
    }

    static void giveBack(ByteBuffer buffer) {
        SPARES.push(buffer);
        PERMITS.release();
    }
}
