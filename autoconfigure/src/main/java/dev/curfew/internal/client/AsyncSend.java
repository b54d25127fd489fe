package dev.curfew.internal.client;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

import dev.curfew.CallRejectedException;
import dev.curfew.Phase;
import dev.curfew.Response;
import dev.curfew.internal.call.Abort;
import dev.curfew.internal.call.Ambient;
import dev.curfew.internal.call.Scope;
import dev.curfew.internal.call.Workers;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Runs a call on another thread, and fails its future on time even while it is queued or in the application's code. */
final class AsyncSend<T, R extends @Nullable Object> {

    /** A worker that is only in I/O wakes well within this, and completes the future itself after giving everything back. */
    private static final long GRACE_NANOS = MILLISECONDS.toNanos(20);

    private static final Abort COMPLETED = Abort.cancelled("its future was cancelled or completed");

    private final Send send;
    private final Reader<T> reader;
    private final Function<Response<T>, R> result;
    private final CompletableFuture<R> future = new CompletableFuture<>();
    private final AtomicBoolean claimed = new AtomicBoolean();

    private AsyncSend(Send send, Reader<T> reader, Function<Response<T>, R> result) {
        this.send = send;
        this.reader = reader;
        this.result = result;
    }

    static <T, R extends @Nullable Object> CompletableFuture<R> start(
            DefaultClient client, Draft draft, Reader<T> reader, Function<Response<T>, R> result) {
        Shared shared = client.core.shared;
        // The calls that wait for a token may hold every thread, so a token source's own call needs another.
        Executor executor = Ambient.isRefreshing()
                ? shared.workers().helpers()
                : shared.async().get();
        AsyncSend<T, R> async =
                new AsyncSend<>(new Send(client, draft, reader.reading(), Phase.QUEUED), reader, result);
        async.submit(executor);
        return async.future;
    }

    @SuppressWarnings("FutureReturnValueIgnored") // the callback cannot fail
    private void submit(Executor executor) {
        Scope root = send.root();
        if (root.isAborted()) {
            failUnstarted();
            return;
        }
        root.onAbort(this::aborted);
        send.whenInARush(this::failNow);
        // Not whenComplete, whose own future would wrap each failure in another exception.
        future.handle((value, failure) -> {
            root.abort(COMPLETED);
            return true;
        });
        Ambient ambient = Ambient.capture(send.wiring().parts().observations);
        try {
            executor.execute(() -> {
                if (claimed.compareAndSet(false, true)) {
                    ambient.run(this::work, this::lostContext);
                }
            });
        } catch (RejectedExecutionException e) {
            root.abort(info -> new CallRejectedException(
                    info,
                    CallRejectedException.Reason.EXECUTOR_REFUSED,
                    "the executor refused it. See curfew.async.executor."));
        } catch (RuntimeException | Error e) {
            if (claimed.compareAndSet(false, true)) {
                failUnstarted(e);
            }
        }
    }

    private void work() {
        try {
            future.complete(result.apply(send.run(reader)));
        } catch (Throwable e) {
            future.completeExceptionally(e);
        }
    }

    private void lostContext(Throwable failure) {
        if (!send.hasEnded()) {
            failUnstarted(failure);
        }
    }

    private void aborted() {
        Workers workers = send.root().call().workers();
        if (claimed.compareAndSet(false, true)) {
            tell(workers, this::failUnstarted);
        } else if (!send.hasEnded() && !future.isDone()) {
            workers.after(GRACE_NANOS, () -> {
                if (!future.isDone()) {
                    tell(workers, this::failNow);
                }
            });
        }
    }

    /** If no thread can be started, callbacks on this one are better than a future that never ends. */
    private static void tell(Workers workers, Runnable failFuture) {
        Workers.start(workers.notifier(), failFuture, cause -> failFuture.run());
    }

    private void failNow() {
        future.completeExceptionally(requireNonNull(send.root().failure()));
    }

    private void failUnstarted() {
        failUnstarted(requireNonNull(send.root().failure()));
    }

    private void failUnstarted(Throwable failure) {
        send.fail(failure, 0);
        future.completeExceptionally(failure);
    }
}
