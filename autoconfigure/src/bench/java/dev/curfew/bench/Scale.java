package dev.curfew.bench;

import static dev.curfew.support.Waits.onThread;
import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.curfew.Call;
import dev.curfew.CallTimeoutException;
import dev.curfew.Calls;
import dev.curfew.CurfewClient;
import dev.curfew.Phase;
import dev.curfew.support.Jvm;
import dev.curfew.support.Server;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Many deadlines at once, many calls in flight, and many clients. Each is measured in a JVM of its own. */
public final class Scale {

    private static final int IN_FLIGHT = 10_000;

    private Scale() {}

    static void run() throws Exception {
        for (String kind : List.of("async", "blocking")) {
            // It only accepts, so that it takes no time from the client when the deadlines fall.
            try (ServerSocket silent = new ServerSocket(0, 4096, InetAddress.getLoopbackAddress())) {
                CompletableFuture<?> accepting = onThread(() -> hold(silent));
                System.out.print(Jvm.run(Scale.class, List.of(), kind, "http://127.0.0.1:" + silent.getLocalPort()));
                accepting.cancel(false);
            }
        }
        if (Runtime.version().feature() >= 21) {
            CountDownLatch all = new CountDownLatch(IN_FLIGHT);
            try (Server holding = new Server(new ServerSocket())
                    .withoutRecording()
                    .serve(request -> {
                        all.countDown();
                        request.reply(all.await(100, SECONDS) ? 200 : 500, request.target());
                    })) {
                System.out.print(Jvm.run(Scale.class, List.of("-Xmx512m"), "in-flight", holding.url()));
            }
        } else {
            System.out.println("10,000 calls in flight need virtual threads: run on JDK 21 or later");
        }
        Map<Integer, List<String>> starts = new TreeMap<>();
        for (int i = 0; i < 14; i++) {
            int clients = i % 2 == 0 ? 1 : 100;
            starts.computeIfAbsent(clients, unused -> new ArrayList<>())
                    .add(Jvm.run(Scale.class, List.of(), "start", "" + clients).strip());
        }
        starts.forEach((clients, runs) -> System.out.println("start-up with " + clients + " clients, median of 7: "
                + runs.stream().sorted().toList().get(3).replaceFirst("^0+", "")));
    }

    /** Keeps the latest connections open, until the listener closes. */
    private static Void hold(ServerSocket listener) throws IOException {
        Deque<Socket> held = new ArrayDeque<>();
        while (true) {
            held.add(listener.accept());
            if (held.size() > 2000) {
                held.remove().close();
            }
        }
    }

    public static void main(String[] arguments) {
        switch (arguments[0]) {
            case "async", "blocking" ->
                lateness(CurfewRig.plain(arguments[1], "pool.max-connections=1000"), arguments[0].equals("async"));
            case "in-flight" ->
                inFlight(CurfewRig.plain(
                        arguments[1], "pool.max-connections=" + IN_FLIGHT, "call-timeout=2m", "connect-timeout=1m"));
            default -> start(Integer.parseInt(arguments[1]));
        }
        System.exit(0);
    }

    private static void lateness(CurfewClient client, boolean async) {
        List<Long> p99 = new ArrayList<>();
        // Pooled, as a server's threads are: a thousand that exit together would take the time of those still waiting.
        Executor callers = Executors.newFixedThreadPool(1000);
        for (int round = 0; round < 31; round++) {
            long due = System.nanoTime() + SECONDS.toNanos(round == 0 ? 5 : 2);
            Supplier<Call> call = () -> client.get("/").timeout(Duration.ofNanos(due - System.nanoTime()));
            Function<Throwable, Long> late =
                    failure -> failure instanceof CallTimeoutException timeout && timeout.phase() == Phase.WAITING
                            ? System.nanoTime() - due
                            : Long.MAX_VALUE;
            Supplier<CompletableFuture<Long>> one = async
                    ? () -> call.get().sendAsync().handle((response, failure) -> late.apply(failure))
                    : () -> CompletableFuture.supplyAsync(() -> late.apply(catchThrowable(call.get()::send)), callers);
            List<Long> all =
                    Calls.all(Stream.generate(one).limit(1000).toList()).join();
            assertThat(all).as("every call timed out on an open connection").doesNotContain(Long.MAX_VALUE);
            p99.add(NANOSECONDS.toMillis(all.stream().sorted().toList().get(990)));
        }
        System.out.println("1,000 " + (async ? "async" : "blocking")
                + " deadlines due together, p99 ms late: first round " + p99.get(0) + "; rounds 2 to 10 "
                + spread(p99.subList(1, 10)) + "; rounds 11 to 31 " + spread(p99.subList(10, 31)));
    }

    private static String spread(List<Long> figures) {
        List<Long> sorted = figures.stream().sorted().toList();
        return "median " + sorted.get(sorted.size() / 2) + ", worst " + sorted.get(sorted.size() - 1) + ", "
                + sorted.stream().filter(each -> each < 50).count() + " under 50";
    }

    private static void inFlight(CurfewClient client) {
        List<String> paths =
                IntStream.range(0, IN_FLIGHT).mapToObj(i -> "/" + i).toList();
        assertThat(Calls.all(paths.stream()
                                .map(path -> client.get(path).fetchAsync(String.class))
                                .toList())
                        .join())
                .isEqualTo(paths);
        System.gc();
        System.out.printf(
                Locale.ROOT,
                "%,d calls in flight together all succeeded; heap with their %,d connections: %d MB%n",
                IN_FLIGHT,
                client.stats().idle(),
                ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed() >> 20);
    }

    private static void start(int clients) {
        String[] settings = IntStream.range(0, clients)
                .boxed()
                .flatMap(i -> Stream.of("base-url=http://127.0.0.1:1/" + i, "call-timeout=2s", "headers.X-Id=" + i)
                        .map(key -> "curfew.clients.c" + i + "." + key))
                .toArray(String[]::new);
        long start = System.nanoTime();
        CurfewRig.application(settings);
        System.out.printf(
                "%05d ms, %d threads%n", NANOSECONDS.toMillis(System.nanoTime() - start), Thread.activeCount());
    }
}
