package dev.curfew.bench;

import static dev.curfew.support.Ports.LOOPBACK;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.curfew.CallTimeoutException;
import dev.curfew.CurfewClient;
import dev.curfew.Deadline;
import dev.curfew.Phase;
import dev.curfew.support.Waits;
import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.io.UncheckedIOException;
import java.net.Proxy;
import java.net.Socket;
import java.net.SocketTimeoutException;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;
import java.util.function.LongFunction;
import java.util.function.LongUnaryOperator;
import java.util.function.Supplier;
import okhttp3.Dispatcher;
import okhttp3.OkHttpClient;

/** One way to wait on a silent server until a deadline. */
interface Waiter {

    enum Kind {
        ASYNC("Curfew, asynchronous"),
        METERED_ASYNC("Curfew, asynchronous, with metrics"),
        OK_ASYNC("OkHttp, asynchronous"),
        BLOCKING("Curfew, blocking"),
        METERED_BLOCKING("Curfew, blocking, with metrics"),
        OK_BLOCKING("OkHttp, blocking"),
        SOCKET("A bare socket's read timeout");

        final String label;

        Kind(String label) {
            this.label = label;
        }
    }

    /** When the caller learnt of the timeout, by {@link System#nanoTime()}. Any other outcome fails the future. */
    CompletableFuture<Long> backAt(long due);

    static Waiter of(Kind kind, int port) {
        String url = "http://127.0.0.1:" + port;
        return switch (kind) {
            case ASYNC, BLOCKING -> curfew(new CurfewRig(), url, kind == Kind.ASYNC);
            case METERED_ASYNC, METERED_BLOCKING -> curfew(CurfewRig.withMetrics(), url, kind == Kind.METERED_ASYNC);
            case OK_ASYNC, OK_BLOCKING -> okHttp(url, kind == Kind.OK_ASYNC);
            case SOCKET -> {
                // Once beforehand, or the first round would time a queue at the class loader.
                read(port, System.nanoTime() + 500_000_000);
                yield blocking(due -> read(port, due));
            }
        };
    }

    private static Waiter blocking(LongUnaryOperator call) {
        // Pooled, as a server's threads are: a thousand that exit together would take the time of those still waiting.
        Executor callers = Executors.newFixedThreadPool(Lateness.CALLS);
        return due -> CompletableFuture.supplyAsync(() -> call.applyAsLong(due), callers);
    }

    private static Waiter curfew(CurfewRig rig, String url, boolean async) {
        CurfewClient client = rig.plain(url, "pool.max-connections=" + Lateness.CALLS);
        return async
                ? due ->
                        until(due, () -> client.get("/").sendAsync()).handle((response, failure) -> curfewBack(failure))
                : blocking(due -> curfewBack(until(due, () -> catchThrowable(client.get("/")::send))));
    }

    /** A call's own timeout would start only after the first calls have loaded their classes, and so fall after {@code due}. */
    private static <T> T until(long due, Supplier<T> call) {
        Deadline.current(); // loads the class before the clock is read
        try (Deadline deadline = Deadline.within(Duration.ofNanos(due - System.nanoTime()))) {
            return call.get();
        }
    }

    private static long curfewBack(Throwable failure) {
        return now(failure instanceof CallTimeoutException timeout && timeout.phase() == Phase.WAITING, failure);
    }

    private static Waiter okHttp(String url, boolean async) {
        Dispatcher dispatcher = new Dispatcher();
        dispatcher.setMaxRequests(Lateness.CALLS);
        dispatcher.setMaxRequestsPerHost(Lateness.CALLS);
        OkHttpClient client = new OkHttpClient.Builder()
                .dispatcher(dispatcher)
                .proxy(Proxy.NO_PROXY)
                .build();
        LongFunction<okhttp3.Call> call = due -> {
            okhttp3.Call next =
                    client.newCall(new okhttp3.Request.Builder().url(url).build());
            next.timeout().deadlineNanoTime(due);
            return next;
        };
        return async
                ? due -> enqueue(call.apply(due)).thenApply(Waiter::okBack)
                : blocking(due -> okBack(catchThrowable(call.apply(due)::execute)));
    }

    private static long okBack(Throwable failure) {
        return now(failure instanceof InterruptedIOException, failure);
    }

    private static CompletableFuture<Throwable> enqueue(okhttp3.Call call) {
        CompletableFuture<Throwable> failure = new CompletableFuture<>();
        call.enqueue(new okhttp3.Callback() {
            @Override
            public void onFailure(okhttp3.Call failed, IOException e) {
                failure.complete(e);
            }

            @Override
            public void onResponse(okhttp3.Call answered, okhttp3.Response response) {
                response.close();
                failure.complete(null);
            }
        });
        return failure;
    }

    /** The floor for a blocking caller: the kernel wakes it, and there is no client to unwind. */
    private static long read(int port, long due) {
        try (Socket socket = new Socket(LOOPBACK, port)) {
            Throwable failure = catchThrowable(() -> {
                InputStream in = socket.getInputStream();
                socket.setSoTimeout((int) ((due - System.nanoTime()) / 1_000_000) + 1);
                throw new IOException("the server sent " + in.read());
            });
            long back = now(failure instanceof SocketTimeoutException, failure);
            Waits.pause(300); // closing would take the time of those still waiting
            return back;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static long now(boolean timedOut, Throwable failure) {
        if (!timedOut) {
            throw new IllegalStateException("The call did not time out while it waited for an answer", failure);
        }
        return System.nanoTime();
    }
}
