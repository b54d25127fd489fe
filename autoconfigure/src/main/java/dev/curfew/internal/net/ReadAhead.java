package dev.curfew.internal.net;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * Reads a large body that arrives fast in few system calls, whatever size its reader asks for. Once a buffer's worth
 * has been read, it borrows one for as long as that holds unread bytes, and reads straight through when none is free.
 */
final class ReadAhead {

    /** Less than this in one read means that the reader keeps up, and would hold a buffer only to wait. */
    private static final int BACKLOG_BYTES = 32 * 1024;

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
        if (readStraight >= SharedBuffers.BYTES && target.hasRemaining()) {
            ByteBuffer buffer = unread.getAndSet(null);
            if (buffer != null || (buffer = SharedBuffers.borrow()) != null) {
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
            SharedBuffers.giveBack(buffer);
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
            SharedBuffers.giveBack(buffer);
        }
    }
}
