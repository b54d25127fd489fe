package dev.curfew.internal.engine;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import dev.curfew.Registration;
import dev.curfew.internal.call.Abortable;
import dev.curfew.internal.call.Failures;
import dev.curfew.internal.http.Streams;
import java.io.IOException;
import java.io.InputStream;
import java.util.concurrent.locks.ReentrantLock;

/** A body that is still on its connection. Reads fail with Curfew's exceptions, and closing never waits for long. */
final class BodyStream extends Streams.Input implements Abortable {

    /** Reading this much of an unwanted body for this long is cheaper than a new connection. */
    private static final int DRAIN_BYTES = 64 * 1024;

    private static final long DRAIN_NANOS = MILLISECONDS.toNanos(20);

    private final Exchange exchange;
    private final int status;
    private final ReentrantLock reading = new ReentrantLock();
    private long remaining; // negative if it is not known
    private volatile boolean complete;

    BodyStream(InputStream content, long length, int status, Exchange exchange) {
        super(content);
        this.exchange = exchange;
        this.status = status;
        this.remaining = length;
    }

    @Override
    public int read(byte[] buffer, int offset, int length) {
        if (length == 0 || complete) {
            return length == 0 ? 0 : -1;
        }
        exchange.scope().enterReading(status);
        reading.lock();
        try {
            if (exchange.isAborted()) {
                throw new IOException("the body has been closed, or an earlier read failed");
            }
            return next(buffer, offset, length);
        } catch (IOException e) {
            exchange.abort();
            exchange.checkSilence();
            throw Failures.of(exchange.scope(), e);
        } finally {
            reading.unlock();
        }
    }

    private int next(byte[] buffer, int offset, int length) throws IOException {
        int read = source.read(buffer, offset, length);
        if (read > 0 && remaining > 0) {
            remaining -= read;
        }
        if (read < 0 && exchange.isAborted()) {
            throw new IOException("the connection was aborted");
        }
        if (read < 0 || remaining == 0) {
            complete = true;
            exchange.release();
        }
        return read;
    }

    @Override
    public int available() throws IOException {
        if (complete || exchange.isAborted()) {
            return 0; // the connection's buffer may hold another call's bytes
        }
        return Math.max(0, source.available()); // HttpClient's overflows with more than 2 GB to go
    }

    @Override
    public void close() {
        if (complete) {
            return;
        }
        // The lock is taken if another thread is reading, and then the abort wakes that thread.
        if (!exchange.isAborted() && reading.tryLock()) {
            try {
                drain();
            } catch (IOException e) {
                // Then the abort drops the connection, which a finished drain has already given back.
            } finally {
                reading.unlock();
            }
        }
        abort();
    }

    private void drain() throws IOException {
        if (remaining > DRAIN_BYTES) {
            return;
        }
        try (Registration timer = exchange.scope().call().workers().after(DRAIN_NANOS, exchange::abort)) {
            byte[] scrap = new byte[4096];
            for (int total = 0; !complete && total < DRAIN_BYTES; ) {
                total += next(scrap, 0, scrap.length);
            }
        }
    }

    /** After this, a read fails: what was skipped must not look like the end of the body. */
    @Override
    public void abort() {
        complete = false;
        exchange.abort();
    }
}
