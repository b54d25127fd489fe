package dev.curfew.bench;

import static dev.curfew.support.Ports.LOOPBACK;
import static dev.curfew.support.Waits.onThread;
import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.curfew.Calls;
import dev.curfew.internal.http.Streams;
import dev.curfew.support.Jvm;
import java.io.IOException;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** How late the callers are back when a thousand deadlines fall at one instant, from a JVM's first such rush on. */
public final class Lateness {

    static final int CALLS = 1000;

    private static final int FORKS = 3;
    private static final int ROUNDS = 20;

    private Lateness() {}

    static void run() throws Exception {
        Map<Waiter.Kind, List<List<Long>>> forks = new EnumMap<>(Waiter.Kind.class);
        for (int fork = 0; fork < FORKS; fork++) {
            for (Waiter.Kind kind : Waiter.Kind.values()) {
                forks.computeIfAbsent(kind, _ -> new ArrayList<>()).add(fork(kind));
            }
        }
        System.out.printf(
                "%n| p99 ms late: median, worst, rounds under 50 | first round | rounds 2 to 10 | rounds 11 to %d |%n|---|--:|--:|--:|%n",
                ROUNDS);
        forks.forEach((kind, runs) -> System.out.printf(
                "| %s | %s | %s | %s |%n",
                kind.label, spread(runs, 0, 1), spread(runs, 1, 10), spread(runs, 10, ROUNDS)));
    }

    /** The p99 of each round in a new JVM. */
    @SuppressWarnings("FutureReturnValueIgnored") // accepting ends when the listener closes
    private static List<Long> fork(Waiter.Kind kind) throws Exception {
        try (ServerSocket silent = new ServerSocket(0, 4096, LOOPBACK)) {
            onThread(() -> hold(silent));
            return Jvm.run(Lateness.class, List.of(), kind.name(), "" + silent.getLocalPort())
                    .lines()
                    .filter(line -> line.startsWith("= "))
                    .map(line -> Long.valueOf(line.substring(2)))
                    .toList();
        }
    }

    /** It only accepts, so that it takes no time from the client when the deadlines fall. */
    private static Void hold(ServerSocket listener) throws IOException {
        Deque<Socket> held = new ArrayDeque<>();
        try {
            while (true) {
                held.add(listener.accept());
                if (held.size() > 2 * CALLS) {
                    held.remove().close();
                }
            }
        } finally {
            held.forEach(Streams::closeQuietly);
        }
    }

    private static String spread(List<List<Long>> forks, int from, int to) {
        List<Long> sorted = forks.stream()
                .flatMap(rounds -> rounds.subList(from, to).stream())
                .sorted()
                .toList();
        return sorted.get(sorted.size() / 2) + ", " + sorted.get(sorted.size() - 1) + ", "
                + sorted.stream().filter(each -> each < 50).count() + " of " + sorted.size();
    }

    public static void main(String[] arguments) {
        try {
            Waiter waiter = Waiter.of(Waiter.Kind.valueOf(arguments[0]), Integer.parseInt(arguments[1]));
            for (int round = 0; round < ROUNDS; round++) {
                long due = System.nanoTime() + SECONDS.toNanos(round == 0 ? 5 : 2);
                List<Long> late =
                        Calls.all(Stream.generate(() -> waiter.backAt(due))
                                        .limit(CALLS)
                                        .toList())
                                .join()
                                .stream()
                                .map(back -> back - due)
                                .sorted()
                                .toList();
                assertThat(late.get(0)).as("none was early").isNotNegative();
                System.out.println("= " + NANOSECONDS.toMillis(late.get(CALLS * 99 / 100)));
            }
        } catch (Throwable e) {
            e.printStackTrace();
            System.exit(1); // the callers' threads would keep the JVM alive
        }
        System.exit(0);
    }
}
