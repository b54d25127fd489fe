package dev.curfew.internal.engine;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import dev.curfew.Registration;
import dev.curfew.internal.call.Workers;
import java.io.Closeable;
import java.io.IOException;
import java.net.SocketTimeoutException;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import org.apache.hc.core5.http.ClassicHttpResponse;
import org.apache.hc.core5.http.HttpException;
import org.jspecify.annotations.Nullable;

/**
 * Looks for an answer while a request is being written, and ends the upload if the server has refused it (RFC 9112,
 * 9.5). The writer cannot look for itself, since a server that has stopped reading leaves it blocked.
 */
final class EarlyAnswer implements Closeable {

    /** Most uploads end before the first look, and arming the timer this far ahead does not wake it. */
    private static final long PAUSE_NANOS = MILLISECONDS.toNanos(500);

    private final Connection connection;
    private final Workers workers;

    /** Held for a look, so that the connection has one reader at a time. */
    private final Lock looking = new ReentrantLock();

    private volatile Registration nextLook = () -> {};
    private volatile boolean closed;
    private @Nullable ClassicHttpResponse answer;
    private @Nullable Exception failure;

    private EarlyAnswer(Connection connection, Workers workers) {
        this.connection = connection;
        this.workers = workers;
    }

    static EarlyAnswer watchFor(Connection connection, Workers workers) {
        EarlyAnswer early = new EarlyAnswer(connection, workers);
        early.lookLater();
        return early;
    }

    private void lookLater() {
        if (!closed) {
            nextLook = workers.after(PAUSE_NANOS, this::startLook);
        }
    }

    /** Reading TLS may have to write, and so to wait for the writer, which the timer must not. */
    private void startLook() {
        if (!closed && connection.wire().hasArrived()) {
            Workers.start(workers.helpers(), this::look, noThread -> lookLater());
        } else {
            lookLater();
        }
    }

    private void look() {
        looking.lock();
        try (Closeable impatient = closed ? null : connection.wire().readWithoutWaiting()) {
            while (!closed && answer == null) {
                answer = connection.receiveUnlessInterim();
            }
            if (answer != null && isRefusal(answer.getCode())) {
                connection.wire().shutdownOutput();
            }
        } catch (SocketTimeoutException e) {
            lookLater(); // the parser and TLS go on from where they were
        } catch (IOException | HttpException | RuntimeException e) {
            failure = e;
        } finally {
            looking.unlock();
        }
    }

    /** Other redirects may mean that the server is taking the body, and cutting it would then pass for success. */
    static boolean isRefusal(int status) {
        return status >= 400 || status == 307 || status == 308;
    }

    /** Stops looking, and leaves the connection to this thread. */
    @Override
    public void close() {
        closed = true;
        looking.lock();
        try {
            nextLook.close();
        } finally {
            looking.unlock();
        }
    }

    /** After {@link #close()}, the answer that came early, or else the one that is still to come. */
    ClassicHttpResponse receive() throws IOException, HttpException {
        if (answer != null) {
            return answer;
        } else if (failure instanceof IOException e) {
            throw e;
        } else if (failure instanceof HttpException e) {
            throw e;
        } else if (failure instanceof RuntimeException e) {
            throw e;
        }
        return connection.receiveFinal();
    }
}
