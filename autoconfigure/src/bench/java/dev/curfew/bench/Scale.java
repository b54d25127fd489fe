package dev.curfew.bench;

import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.curfew.Calls;
import dev.curfew.CurfewClient;
import dev.curfew.support.Jvm;
import dev.curfew.support.Server;
import java.lang.management.ManagementFactory;
import java.net.ServerSocket;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.CountDownLatch;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.math3.stat.descriptive.SummaryStatistics;

/** Many calls in flight, and many clients. Each is measured in a JVM of its own. */
public final class Scale {

    private static final int IN_FLIGHT = 10_000;
    private static final int PAIRS = 40;

    private Scale() {}

    static void run() throws Exception {
        CountDownLatch all = new CountDownLatch(IN_FLIGHT);
        try (Server holding = new Server(new ServerSocket()).withoutRecording().serve(request -> {
            all.countDown();
            request.reply(all.await(100, SECONDS) ? 200 : 500, request.target());
        })) {
            System.out.print(Jvm.run(Scale.class, List.of("-Xmx512m"), "in-flight", holding.url()));
        }
        compareStarts();
    }

    private record Start(long millis, int threads) {

        static Start with(int clients) throws Exception {
            String[] figures = Jvm.run(Scale.class, List.of(), "start", "" + clients)
                    .strip()
                    .split(" ", -1);
            return new Start(Long.parseLong(figures[0]), Integer.parseInt(figures[1]));
        }
    }

    /** One start varies by more than the aim allows, so they are compared in pairs, and each goes first in turn. */
    private static void compareStarts() throws Exception {
        SummaryStatistics base = new SummaryStatistics();
        SummaryStatistics added = new SummaryStatistics();
        int threads = 0;
        for (int i = 0; i < PAIRS; i++) {
            boolean oneFirst = i % 2 == 0;
            Start first = Start.with(oneFirst ? 1 : 100);
            Start second = Start.with(oneFirst ? 100 : 1);
            Start one = oneFirst ? first : second;
            Start hundred = oneFirst ? second : first;
            base.addValue((double) one.millis());
            added.addValue((double) (hundred.millis() - one.millis()));
            threads = Math.max(threads, hundred.threads() - one.threads());
        }
        double margin = Estimate.marginOf(added);
        System.out.printf(
                Locale.ROOT,
                "start-up with one client takes %.0f ms, and with 100 it takes %.0f ms more (95%% interval %.0f to %.0f;"
                        + " %d pairs from %.0f to %.0f), and at most %d more threads%n",
                base.getMean(),
                added.getMean(),
                added.getMean() - margin,
                added.getMean() + margin,
                PAIRS,
                added.getMin(),
                added.getMax(),
                threads);
    }

    public static void main(String[] arguments) {
        if (arguments[0].equals("in-flight")) {
            inFlight(new CurfewRig()
                    .plain(arguments[1], "pool.max-connections=" + IN_FLIGHT, "call-timeout=2m", "connect-timeout=1m"));
        } else {
            start(Integer.parseInt(arguments[1]));
        }
        System.exit(0);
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
        System.out.println(NANOSECONDS.toMillis(System.nanoTime() - start) + " " + Thread.activeCount());
    }
}
