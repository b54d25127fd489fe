package dev.curfew.internal.net;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Deque;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * Reads a large body that arrives fast in few system calls, whatever size its reader asks for. It borrows one of a few
 * shared buffers for as long as that holds unread bytes, and reads straight through when none is free.
 */
final class ReadAhead {

    /** The size of a buffer, and how much must be read before one is worth borrowing. */
    private static final int BYTES = 256 * 1024;

    /** Less than this in one read means that the reader keeps up, and would hold a buffer only to wait. */
    private static final int BACKLOG_BYTES = 32 * 1024;

    /** Few, because a buildpack may give the whole application 10 MB of direct memory. */
    private static final Semaphore PERMITS = new Semaphore(8);

    private static final Deque<ByteBuffer> SPARES = new ConcurrentLinkedDeque<>();

    interface Source {
        int read(ByteBuffer target) throws IOException;
    }

    private final Source source;

    /** Whoever takes the buffer out of here owns it, so a close cannot pass it on while it is being read. */
    private final AtomicReference<@Nullable ByteBuffer> unread = new AtomicReference<>();

    private volatile boolean closed;
    private long readStraight;

    ReadAhead(Source source) {
        this.source = source;
    }

    int read(ByteBuffer target) throws IOException {
        if (readStraight >= BYTES && target.hasRemaining()) {
            ByteBuffer buffer = unread.getAndSet(null);
            if (buffer != null || (buffer = borrow()) != null) {
                return readThrough(buffer, target);
            }
        }
        int read = source.read(target);
        readStraight += read;
        return read;
    }

    private int readThrough(ByteBuffer buffer, ByteBuffer target) throws IOException {
        try {
            if (!buffer.hasRemaining() && fill(buffer) < 0) {
                return -1;
            }
            int count = Math.min(buffer.remaining(), target.remaining());
            target.put(target.position(), buffer, buffer.position(), count);
            buffer.position(buffer.position() + count);
            return count;
        } finally {
            putDown(buffer);
        }
    }

    private int fill(ByteBuffer buffer) throws IOException {
        try {
            return source.read(buffer.clear());
        } finally {
            buffer.flip();
        }
    }

    private void putDown(ByteBuffer buffer) {
        if (buffer.hasRemaining()) {
            unread.set(buffer);
            if (closed) {
                close();
            }
        } else {
            if (buffer.limit() < BACKLOG_BYTES) {
                readStraight = 0;
            }
            giveBack(buffer);
        }
    }

    boolean hasUnread() {
        return unread.get() != null;
    }

    /** Notes that a body has ended, so that the next is judged anew. */
    void rest() {
        if (!hasUnread()) {
            readStraight = 0;
        }
    }

    /** Drops what is unread, so close the source first. Any thread may call it. */
    void close() {
        closed = true;
        ByteBuffer buffer = unread.getAndSet(null);
        if (buffer != null) {
            giveBack(buffer);
        }
    }

    /** An empty buffer, or null if all are in use. */
    private static @Nullable ByteBuffer borrow() {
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

    private static void giveBack(ByteBuffer buffer) {
        SPARES.push(buffer);
        PERMITS.release();
    }
}
